//! The language server.

mod completion;
mod diagnostics;
mod hover;
mod inbox;
mod members;
mod names;
mod navigation;
mod text;
mod uri;
mod workspace;

use inbox::Inbox;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use quadra_eval::{Error, Result};
use serde_json::{Value as Json, json};
use workspace::Workspace;

/// What a request is answered with, or the reason that the editor shows for a refusal.
type Answer = std::result::Result<Json, String>;

/// A place in an open script.
struct Cursor<'a> {
    uri: &'a str,
    offset: usize,
}

/// Serves one editor on standard input and output, until it says `exit`.
pub fn serve() -> Result<()> {
    let (connection, threads) = Connection::stdio();
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "completionProvider": { "triggerCharacters": ["."] },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentFormattingProvider": true,
    });
    let about = json!({ "capabilities": capabilities, "serverInfo": { "name": "quadra", "version": env!("CARGO_PKG_VERSION") } });
    let started =
        connection.initialize_start().and_then(|(id, params)| connection.initialize_finish(id, about).map(|()| params));
    let params = started.map_err(|error| Error::new(format!("the editor did not start the session: {error}")))?;
    let mut server = Server { inbox: Inbox::new(connection), workspace: Workspace::default(), is_shut_down: false };
    if params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        server.watch_files();
    }
    server.run();
    let is_orderly = server.is_shut_down;
    drop(server);
    threads.join().map_err(|error| Error::new(format!("the connection to the editor broke: {error}")))?;
    if is_orderly { Ok(()) } else { Err(Error::new("the editor left without a `shutdown`")) }
}

struct Server {
    inbox: Inbox,
    workspace: Workspace,
    is_shut_down: bool,
}

impl Server {
    fn run(&mut self) {
        while let Some(message) = self.inbox.next() {
            match message {
                Message::Request(request) => {
                    let response = self.respond(request);
                    self.inbox.send(response);
                }
                Message::Notification(note) if note.method == "exit" => return,
                Message::Notification(note) => self.take_note(&note),
                Message::Response(_) => {}
            }
            if !self.is_shut_down && !self.inbox.has_edit() {
                self.refresh();
            }
        }
    }

    /// Asks to be told when a script changes on disk.
    fn watch_files(&self) {
        let options = json!({ "watchers": [{ "globPattern": "**/*.csg" }] });
        let watcher =
            json!({ "id": "scripts", "method": "workspace/didChangeWatchedFiles", "registerOptions": options });
        self.inbox.send(Request::new(
            0.into(),
            "client/registerCapability".into(),
            json!({ "registrations": [watcher] }),
        ));
    }

    fn take_note(&mut self, note: &Notification) {
        let document = &note.params["textDocument"];
        let uri = document["uri"].as_str().unwrap_or_default();
        match note.method.as_str() {
            "textDocument/didOpen" => self.workspace.open(uri, document),
            "textDocument/didChange" => self.workspace.change(uri, &note.params),
            "textDocument/didClose" => {
                self.workspace.close(uri);
                self.publish(json!({ "uri": uri, "diagnostics": [] }));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.workspace.relink(),
            _ => {}
        }
    }

    /// Evaluates the scripts that have changed, and publishes what is wrong with them.
    fn refresh(&mut self) {
        for report in self.workspace.evaluate(&mut self.inbox) {
            self.publish(report);
        }
    }

    fn publish(&self, report: Json) {
        self.inbox.send(Notification::new("textDocument/publishDiagnostics".into(), report));
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let handler: fn(&mut Server, Cursor, &Json) -> Answer = match method.as_str() {
            _ if self.is_shut_down => {
                return Response::new_err(id, ErrorCode::InvalidRequest as i32, "the server has shut down".into());
            }
            "shutdown" => {
                self.is_shut_down = true;
                return Response::new_ok(id, ());
            }
            "textDocument/completion" => completion::list,
            "textDocument/hover" => hover::describe,
            "textDocument/definition" => navigation::definition,
            "textDocument/references" => navigation::references,
            "textDocument/prepareRename" => navigation::prepare_rename,
            "textDocument/rename" => navigation::rename,
            "textDocument/formatting" => format,
            _ => {
                return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("there is no method {method}"));
            }
        };
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let Some(document) = self.workspace.get(uri).filter(|document| !document.is_openscad) else {
            return Response::new_ok(id, ());
        };
        let cursor = Cursor { uri, offset: text::offset(&document.text, &params["position"]) };
        // Not every editor watches files, and none watches outside its project. A place in stale text would corrupt it.
        self.workspace.relink();
        if !inbox::is_urgent(&method) {
            self.refresh();
        }
        match handler(self, cursor, &params) {
            Ok(result) => Response::new_ok(id, result),
            Err(reason) => Response::new_err(id, ErrorCode::RequestFailed as i32, reason),
        }
    }
}

/// A script with a syntax error stays as it is. The editor shows the error already.
fn format(server: &mut Server, cursor: Cursor, _: &Json) -> Answer {
    let script = server.workspace[cursor.uri].program().script();
    Ok(match quadra_syntax::format(script) {
        Ok(new) if new == script.text() => json!([]),
        Ok(new) => json!([{ "range": text::range(script, 0..script.text().len()), "newText": new }]),
        Err(_) => Json::Null,
    })
}
