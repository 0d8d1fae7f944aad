//! Noticing that files have been saved. It looks at names, not at open files, so a rename over one is seen too.

use quadra_eval::Program;
use quadra_syntax::ast::StmtKind;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// `None` while there is no such file.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

#[derive(Default)]
pub struct Watch(HashMap<PathBuf, Watched>);

struct Watched {
    reported: Stamp,
    seen: Stamp,
}

impl Watch {
    /// Watches a program's own file and all that it uses, whether they exist or not.
    pub fn follow(&mut self, program: &Program) {
        let used = program.files().flat_map(|(file, script)| {
            script.statements().filter_map(move |statement| match &statement.kind {
                StmtKind::Use { path, .. } => Some(file.parent()?.join(path.replace('\\', "/"))),
                _ => None,
            })
        });
        let mut old = std::mem::take(&mut self.0);
        for path in used.chain([program.path().to_owned()]) {
            let now = stamp(&path);
            let watched = old.remove(&path).unwrap_or(Watched { reported: now, seen: now });
            self.0.entry(path).or_insert(watched);
        }
    }

    /// The files that have changed and are as they were at the last look: one that is half written must wait.
    pub fn changed(&mut self) -> Vec<PathBuf> {
        let mut changed = Vec::new();
        for (path, watched) in &mut self.0 {
            let now = stamp(path);
            if std::mem::replace(&mut watched.seen, now) == now && std::mem::replace(&mut watched.reported, now) != now
            {
                changed.push(path.clone());
            }
        }
        changed
    }
}
