//! What freeknot tells a person about a result, and how each front end names an option.

mod dialect;
mod kinds;
mod omission;
mod reading;
mod role;
mod wording;

pub use dialect::Dialect;
pub use kinds::{Listed, NoEntry, Note, Place, Swing};
pub use omission::Omission;
pub use reading::{Lines, ReadingNote};
pub use role::Role;

/// Notes, and their texts as the command words them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    typed: Vec<Note>,
    texts: Vec<String>,
}

impl Notes {
    pub(crate) fn push(&mut self, note: Note) {
        self.texts.push(note.worded(Dialect::Command));
        self.typed.push(note);
    }

    pub(crate) fn typed(&self) -> &[Note] {
        &self.typed
    }

    pub(crate) fn texts(&self) -> &[String] {
        &self.texts
    }
}

impl Extend<Note> for Notes {
    fn extend<I: IntoIterator<Item = Note>>(&mut self, notes: I) {
        notes.into_iter().for_each(|note| self.push(note));
    }
}

impl FromIterator<Note> for Notes {
    fn from_iter<I: IntoIterator<Item = Note>>(notes: I) -> Self {
        let mut all = Self::default();
        all.extend(notes);
        all
    }
}
