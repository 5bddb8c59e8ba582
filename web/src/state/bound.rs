//! A value that a field can show and change: usually a part of the recipe.

use std::cell::Cell;

use leptos::prelude::*;

pub trait Value: Clone + PartialEq + Send + Sync + 'static {}
impl<T: Clone + PartialEq + Send + Sync + 'static> Value for T {}

thread_local! {
    pub(super) static TYPING_IN: Cell<Option<u32>> = const { Cell::new(None) };
}

/// Marks the edits that `edit` makes as keystrokes in a field, so that they are undone together.
pub fn typing_in<T>(field: u32, edit: impl FnOnce() -> T) -> T {
    TYPING_IN.set(Some(field));
    let result = edit();
    TYPING_IN.set(None);
    result
}

pub struct Bound<T: Value> {
    value: Memo<T>,
    set: Callback<T>,
}

impl<T: Value> Clone for Bound<T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T: Value> Copy for Bound<T> {}

impl<T: Value> Bound<T> {
    pub fn new(
        get: impl Fn() -> T + Send + Sync + 'static,
        set: impl Fn(T) + Send + Sync + 'static,
    ) -> Self {
        Self {
            value: Memo::new(move |_| get()),
            set: Callback::new(set),
        }
    }

    /// A value that is no part of the recipe.
    pub fn local(first: T) -> Self {
        let signal = RwSignal::new(first);
        Self::new(move || signal.get(), move |value| signal.set(value))
    }

    pub fn get(self) -> T {
        self.value.get()
    }

    pub fn with<U>(self, read: impl FnOnce(&T) -> U) -> U {
        self.value.with(read)
    }

    pub fn set(self, value: T) {
        self.set.try_run(value);
    }

    pub fn update(self, change: impl FnOnce(&mut T)) {
        // A field can fire an event while it is being taken off the page.
        let Some(mut value) = self.value.try_get_untracked() else {
            return;
        };
        change(&mut value);
        self.set(value);
    }

    pub fn part<U: Value>(
        self,
        get: impl Fn(&T) -> U + Send + Sync + 'static,
        set: impl Fn(&mut T, U) + Send + Sync + 'static,
    ) -> Bound<U> {
        Bound::new(
            move || self.with(&get),
            move |part| self.update(|whole| set(whole, part)),
        )
    }

    /// A part that can go away. It keeps its last value then, until its view has gone too.
    pub fn passing_part<U: Value>(
        self,
        get: impl Fn(&T) -> Option<U> + Send + Sync + 'static,
        set: impl Fn(&mut T, U) + Send + Sync + 'static,
    ) -> Option<Bound<U>> {
        let first = self.value.with_untracked(&get)?;
        let value = Memo::new(move |last: Option<&U>| {
            self.with(&get)
                .unwrap_or_else(|| last.unwrap_or(&first).clone())
        });
        Some(Bound {
            value,
            set: Callback::new(move |part| self.update(|whole| set(whole, part))),
        })
    }
}

impl<T: Value> Bound<Vec<T>> {
    pub fn item(self, index: usize) -> Option<Bound<T>> {
        self.passing_part(
            move |list| list.get(index).cloned(),
            move |list, item| _ = list.get_mut(index).map(|place| *place = item),
        )
    }

    pub fn remove(self, index: usize) {
        self.update(|list| _ = (index < list.len()).then(|| list.remove(index)));
    }
}

/// `field!(experiment.name)` is that field of a bound struct, bound in turn.
#[macro_export]
macro_rules! field {
    ($bound:ident $(. $name:ident)+) => {
        $bound.part(|whole| Clone::clone(&whole$(.$name)+), |whole, part| whole$(.$name)+ = part)
    };
}
