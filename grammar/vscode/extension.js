// Starts `quadra lsp`, which must be on the PATH.
const { LanguageClient } = require("vscode-languageclient/node");

const server = { command: "quadra", args: ["lsp"] };
const client = new LanguageClient("quadra", "Quadra", server, { documentSelector: [{ language: "csg" }] });

exports.activate = () => client.start();
exports.deactivate = () => client.stop();
