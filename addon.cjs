// In this form, and in this folder, file tracers such as @vercel/nft find the binary.
module.exports = require('node-gyp-build')(__dirname);
