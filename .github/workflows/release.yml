name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  # Builds every prebuild, and runs the conformance cases on each.
  checks:
    uses: ./.github/workflows/ci.yml

  publish:
    needs: checks
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          package-manager-cache: false
      - uses: actions/download-artifact@v7
        with:
          pattern: prebuilds-*
          merge-multiple: true
          path: prebuilds
      - name: Check that the tag names the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - name: Name the repository, as provenance requires
        run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm run prepublishOnly && npm pack
      # The first release is published from this by hand; see docs/releasing.md.
      - uses: actions/upload-artifact@v6
        with:
          name: package
          path: sextet-*.tgz
          if-no-files-found: error
      - name: Publish, and keep a prerelease away from "latest"
        run: npm publish ./sextet-*.tgz --provenance --access public --tag "$DIST_TAG"
        env:
          DIST_TAG: ${{ contains(github.ref_name, '-') && 'next' || 'latest' }}
