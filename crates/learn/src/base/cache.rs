//! Results that several fits share.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type Entries = Vec<Arc<dyn Any + Send + Sync>>;

/// Holds values of any type, each under a key.
#[derive(Default)]
pub struct Cache(Mutex<Entries>);

impl Cache {
    /// The value of type `T` under `key`, which `compute` makes if there is none.
    ///
    /// The lock is not held while computing: a pool thread that waited for it could be the one that
    /// must finish the work. So two threads may race to make one value, which costs time but
    /// changes nothing.
    pub fn get_or_compute<K, T, E>(
        &self,
        key: K,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E>
    where
        K: PartialEq + Send + Sync + 'static,
        T: Send + Sync + 'static,
    {
        if let Some(known) = find(&self.entries(), &key) {
            return Ok(known);
        }
        let value = Arc::new(compute()?);
        let mut entries = self.entries();
        // The loser of a race takes the winner's value, and so shares whatever that has cached.
        Ok(find(&entries, &key).unwrap_or_else(|| {
            entries.push(Arc::new((key, Arc::clone(&value))));
            value
        }))
    }

    /// Whether it has a value of type `T` under `key`.
    pub(crate) fn contains<K: PartialEq + 'static, T: 'static>(&self, key: &K) -> bool {
        find::<K, T>(&self.entries(), key).is_some()
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn find<K: PartialEq + 'static, T: 'static>(entries: &Entries, key: &K) -> Option<Arc<T>> {
    let mut of_type = entries
        .iter()
        .filter_map(|entry| entry.downcast_ref::<(K, Arc<T>)>());
    let (_, value) = of_type.find(|(known, _)| known == key)?;
    Some(Arc::clone(value))
}
