//! A stack that forks share.

use std::sync::Arc;

/// Cloning it takes constant time.
#[derive(Debug)]
pub struct History<T> {
    latest: Option<Arc<Entry<T>>>,
}

#[derive(Debug)]
struct Entry<T> {
    item: T,
    earlier: History<T>,
}

impl<T> History<T> {
    pub fn push(&mut self, item: T) {
        let earlier = std::mem::take(self);
        self.latest = Some(Arc::new(Entry { item, earlier }));
    }

    pub fn pop(&mut self) {
        if let Some(latest) = self.latest.take() {
            *self = latest.earlier.clone();
        }
    }

    /// The items, the latest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let entries =
            std::iter::successors(self.latest.as_deref(), |entry| entry.earlier.latest.as_deref());
        entries.map(|entry| &entry.item)
    }
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self { latest: None }
    }
}

impl<T> Clone for History<T> {
    fn clone(&self) -> Self {
        Self { latest: self.latest.clone() }
    }
}

/// The derived drop would recurse once for each item.
impl<T> Drop for History<T> {
    fn drop(&mut self) {
        while let Some(mut entry) = self.latest.take().and_then(Arc::into_inner) {
            self.latest = entry.earlier.latest.take();
        }
    }
}
