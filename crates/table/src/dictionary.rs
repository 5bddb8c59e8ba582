//! Interning: each different text gets the next code.

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};
use arrow_buffer::{Buffer, OffsetBuffer};
use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::value::word::{hash_word, to_word};

#[derive(Clone)]
pub(crate) struct DictionaryBuilder {
    text: String,
    offsets: Vec<i32>,
    /// The codes of the levels that are not in `short_index`.
    index: HashTable<u32>,
    /// Levels of up to seven bytes, each as a word with its length, and their codes.
    short_index: HashTable<(u64, u32)>,
}

impl Default for DictionaryBuilder {
    fn default() -> Self {
        Self {
            text: String::new(),
            offsets: vec![0],
            index: HashTable::new(),
            short_index: HashTable::new(),
        }
    }
}

impl DictionaryBuilder {
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    pub fn get(&self, code: u32) -> &str {
        &self.text[span(&self.offsets, code)]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|code| self.get(code))
    }

    /// Callers keep [`Self::bytes`] within what Arrow's 32-bit offsets can address.
    #[inline(always)]
    pub fn intern(&mut self, level: &str) -> u32 {
        let Some(word) = to_word(level.as_bytes()).filter(|_| level.len() < 8) else {
            return self.intern_long(level);
        };
        let key = word | (level.len() as u64) << 56;
        match self.short_index.find(hash_word(key), |own| own.0 == key) {
            Some(&(_, code)) => code,
            None => self.add_short(level, key),
        }
    }

    #[inline(never)]
    fn add_short(&mut self, level: &str, key: u64) -> u32 {
        let code = self.len() as u32;
        self.text.push_str(level);
        self.offsets.push(self.text.len() as i32);
        let rehash = |own: &(u64, u32)| hash_word(own.0);
        (self.short_index).insert_unique(hash_word(key), (key, code), rehash);
        code
    }

    #[inline(never)]
    fn intern_long(&mut self, level: &str) -> u32 {
        let Self {
            text,
            offsets,
            index,
            ..
        } = self;
        let hashed = hash(level.as_bytes());
        if let Some(&code) = index.find(hashed, |&code| {
            text.as_bytes()[span(offsets, code)] == *level.as_bytes()
        }) {
            return code;
        }
        let code = offsets.len() as u32 - 1;
        text.push_str(level);
        offsets.push(text.len() as i32);
        index.insert_unique(hashed, code, |&code| {
            hash(&text.as_bytes()[span(offsets, code)])
        });
        code
    }

    /// Frees the index, after which no more may be interned.
    pub fn close(&mut self) {
        self.index = HashTable::new();
        self.short_index = HashTable::new();
    }

    /// Drops the levels whose code is not kept. The rest stay in order.
    pub fn into_array(self, keep: impl Fn(u32) -> bool) -> ArrayRef {
        let mut bytes = self.text.into_bytes();
        let mut offsets = vec![0];
        let mut end = 0;
        for code in (0..self.offsets.len() as u32 - 1).filter(|&code| keep(code)) {
            let level = span(&self.offsets, code);
            bytes.copy_within(level.clone(), end);
            end += level.len();
            offsets.push(end as i32);
        }
        bytes.truncate(end);
        bytes.shrink_to_fit();
        Arc::new(StringArray::new(
            OffsetBuffer::new(offsets.into()),
            Buffer::from_vec(bytes),
            None,
        ))
    }
}

#[inline]
fn span(offsets: &[i32], code: u32) -> std::ops::Range<usize> {
    offsets[code as usize] as usize..offsets[code as usize + 1] as usize
}

#[inline]
fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(bytes);
    hasher.finish()
}
