//! Making edits, and trying them out first.

use super::{News, Workbench};
use quadra_document::Draft;
use quadra_eval::{Error, Result, wording};
use quadra_syntax::{Name, Script};
use std::sync::Arc;

/// An edit that is shown while it is being dragged, and made when it is let go.
pub(super) struct Pending {
    draft: Draft,
    description: String,
    /// The parameter that it sets, if it does no more.
    slid: Option<(Name, f64)>,
}

impl Workbench {
    /// Makes an edit to the script as it is now, as one step to undo.
    pub(super) fn edit(
        &mut self,
        description: String,
        draft: impl FnOnce(&Workbench, &Script) -> Result<Draft>,
    ) -> bool {
        let script = self.document.lock().script().clone();
        self.commit(description, &script, draft(self, &script))
    }

    /// Likewise, for one that may take long to work out.
    pub(super) fn edit_slowly(
        &mut self,
        description: String,
        draft: impl FnOnce(&Script) -> Result<Draft> + Send + 'static,
    ) {
        let (script, post) = (self.document.lock().script().clone(), self.post.clone());
        self.workers.puller.queue(move |_, _| post.send(News::Drafted { description, draft: draft(&script), script }));
    }

    /// `draft` was made from `script`.
    pub(super) fn commit(&mut self, description: String, script: &Arc<Script>, draft: Result<Draft>) -> bool {
        let made = draft.and_then(|draft| {
            let mut document = self.document.lock();
            let proposal = document.propose(&draft);
            // What was typed may be no expression, and whoever shares the document may have come first.
            if let Some(error) = proposal.program.script().errors().first().filter(|_| script.errors().is_empty()) {
                return Err(Error::new(error.message.clone()));
            }
            let is_made = Arc::ptr_eq(document.script(), script) && document.commit(proposal, &description);
            is_made.then_some(()).ok_or_else(|| Error::new("the script was changed elsewhere meanwhile"))
        });
        let is_made = made.is_ok();
        match made {
            Ok(()) => self.say(description),
            Err(error) => self.complain(error),
        }
        self.eye.is_placed |= is_made;
        self.follow();
        is_made
    }

    /// Shows what an edit would give. `slid` is the parameter that it sets, if it does no more.
    pub(super) fn try_out(&mut self, draft: Draft, description: String, slid: Option<(Name, f64)>) {
        if self.pending.as_ref().is_none_or(|pending| pending.draft.text != draft.text) {
            self.evaluate(Some(draft.text.clone()), slid);
            self.pending = Some(Pending { draft, description, slid });
        }
    }

    /// Makes the edit that is being tried out.
    pub fn let_go(&mut self) {
        self.follow();
        let Some(Pending { draft, description, slid }) = self.pending.take() else { return };
        match slid.filter(|_| !self.sketches.is_empty()) {
            Some((name, value)) => self.set(name, &wording::number(value)),
            None if self.edit(description, |_, _| Ok(draft)) => {}
            None => self.evaluate(None, None),
        }
    }

    /// Drops the edit that is being tried out.
    pub(super) fn take_back(&mut self) {
        if self.pending.take().is_some() {
            self.evaluate(None, None);
        }
    }
}
