//! Two-way binding: a value that a field can show and change: usually a part of the recipe.

use std::cell::Cell;
use std::ops::Range;

use leptos::prelude::*;

pub trait SignalValue: Clone + PartialEq + Send + Sync + 'static {}
impl<T: Clone + PartialEq + Send + Sync + 'static> SignalValue for T {}

thread_local! {
    static TYPING_FIELD: Cell<Option<u32>> = const { Cell::new(None) };
}

/// The text field whose keystroke is being applied, if any.
pub fn typing_field() -> Option<u32> {
    TYPING_FIELD.get()
}

/// Marks the edits that `edit` makes as keystrokes in a field, so that they are undone together.
pub fn with_typing_field<T>(field: u32, edit: impl FnOnce() -> T) -> T {
    TYPING_FIELD.set(Some(field));
    let result = edit();
    TYPING_FIELD.set(None);
    result
}

pub struct Binding<T: SignalValue> {
    value: Memo<T>,
    set: Callback<T>,
}

impl<T: SignalValue> Clone for Binding<T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T: SignalValue> Copy for Binding<T> {}

impl<T: SignalValue> Binding<T> {
    pub fn new(
        get: impl Fn() -> T + Send + Sync + 'static,
        set: impl Fn(T) + Send + Sync + 'static,
    ) -> Self {
        Self::from_boxed(Box::new(get), Box::new(set))
    }

    /// Apart from `new`, so that it is compiled once for each type, not for each field.
    fn from_boxed(
        get: Box<dyn Fn() -> T + Send + Sync>,
        set: Box<dyn Fn(T) + Send + Sync>,
    ) -> Self {
        Self {
            value: Memo::new(move |_| get()),
            set: Callback::new(set),
        }
    }

    /// A value that is no part of the recipe.
    pub fn local(initial: T) -> Self {
        let signal = RwSignal::new(initial);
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

    /// A part of the value, bound in turn.
    pub fn lens<U: SignalValue>(
        self,
        get: impl Fn(&T) -> U + Send + Sync + 'static,
        set: impl Fn(&mut T, U) + Send + Sync + 'static,
    ) -> Binding<U> {
        Binding::new(
            move || self.with(&get),
            move |part| self.update(|whole| set(whole, part)),
        )
    }

    /// A part that can go away. It keeps its last value then, until its view has gone too.
    pub fn optional_lens<U: SignalValue>(
        self,
        get: impl Fn(&T) -> Option<U> + Send + Sync + 'static,
        set: impl Fn(&mut T, U) + Send + Sync + 'static,
    ) -> Option<Binding<U>> {
        let initial = self.value.with_untracked(&get)?;
        let value = Memo::new(move |last: Option<&U>| {
            self.with(&get)
                .unwrap_or_else(|| last.unwrap_or(&initial).clone())
        });
        Some(Binding {
            value,
            set: Callback::new(move |part| self.update(|whole| set(whole, part))),
        })
    }
}

impl<T: SignalValue> Binding<Vec<T>> {
    pub fn indices(self) -> Range<usize> {
        0..self.with(Vec::len)
    }

    pub fn item(self, index: usize) -> Option<Binding<T>> {
        self.optional_lens(
            move |list| list.get(index).cloned(),
            move |list, item| _ = list.get_mut(index).map(|slot| *slot = item),
        )
    }

    pub fn remove(self, index: usize) {
        self.update(|list| _ = (index < list.len()).then(|| list.remove(index)));
    }
}

/// `field!(experiment.name)` is that field of a bound struct, bound in turn.
macro_rules! field {
    ($binding:ident $(. $name:ident)+) => {
        $binding.lens(
            |whole| Clone::clone(&whole$(.$name)+),
            |whole, part| whole$(.$name)+ = part,
        )
    };
}
pub(crate) use field;
