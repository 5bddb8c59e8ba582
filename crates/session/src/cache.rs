//! The few values that were last used.

use std::sync::Arc;

pub struct Cache<K, V, const SIZE: usize>(Vec<(K, Arc<V>)>);

impl<K, V, const SIZE: usize> Default for Cache<K, V, SIZE> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V, const SIZE: usize> Cache<K, V, SIZE> {
    pub fn has(&self, key: &K) -> bool {
        self.0.iter().any(|(known, _)| known == key)
    }

    /// The oldest value goes before a new one is made, so that the two never need memory at once.
    pub fn get<E>(&mut self, key: K, make: impl FnOnce() -> Result<V, E>) -> Result<Arc<V>, E> {
        let value = match self.0.iter().position(|(known, _)| *known == key) {
            Some(place) => self.0.remove(place).1,
            None => {
                self.0.truncate(SIZE - 1);
                Arc::new(make()?)
            }
        };
        self.0.insert(0, (key, value.clone()));
        Ok(value)
    }
}
