//! A cache of the few values that were used last.

use std::sync::Arc;

pub struct LruCache<K, V, const SIZE: usize>(Vec<(K, Arc<V>)>);

impl<K, V, const SIZE: usize> Default for LruCache<K, V, SIZE> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V, const SIZE: usize> LruCache<K, V, SIZE> {
    pub fn get(&mut self, key: &K) -> Option<Arc<V>> {
        let index = self.0.iter().position(|(known, _)| known == key)?;
        self.0[..=index].rotate_right(1);
        Some(self.0[0].1.clone())
    }

    /// The oldest value goes before a new one is made, so that the two never need memory at once.
    pub fn get_or_try_insert<E>(
        &mut self,
        key: K,
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        if let Some(value) = self.get(&key) {
            return Ok(value);
        }
        self.0.truncate(SIZE - 1);
        let value = Arc::new(make()?);
        self.0.insert(0, (key, value.clone()));
        Ok(value)
    }
}
