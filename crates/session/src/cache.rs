//! A cache of the few values that were used last.

use std::sync::Arc;

pub struct LruCache<K, V, const SIZE: usize>(Vec<(K, Arc<V>)>);

impl<K, V, const SIZE: usize> Default for LruCache<K, V, SIZE> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V, const SIZE: usize> LruCache<K, V, SIZE> {
    pub fn contains(&self, key: &K) -> bool {
        self.0.iter().any(|(known, _)| known == key)
    }

    /// The oldest value goes before a new one is made, so that the two never need memory at once.
    pub fn get_or_try_insert<E>(
        &mut self,
        key: K,
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        let value = match self.0.iter().position(|(known, _)| *known == key) {
            Some(index) => self.0.remove(index).1,
            None => {
                self.0.truncate(SIZE - 1);
                Arc::new(make()?)
            }
        };
        self.0.insert(0, (key, value.clone()));
        Ok(value)
    }
}
