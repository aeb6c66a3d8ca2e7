//! The lines of a list, and those that match what is typed.

use crate::base::order::Order;

/// A line of a list.
#[derive(Clone, Debug, Default)]
pub struct Item {
    pub text: String,
    pub detail: String,
}

impl Item {
    pub fn new(text: impl Into<String>, detail: impl Into<String>) -> Item {
        Item { text: text.into(), detail: detail.into() }
    }
}

/// The items that hold the text, those that start with it first.
pub fn matching(items: impl IntoIterator<Item = Item>, typed: &str) -> Vec<Item> {
    let typed = typed.trim().to_lowercase();
    let mut items: Vec<_> =
        items.into_iter().filter(|item| item.text.to_lowercase().contains(&typed)).collect();
    items.order_by_key(|item| !item.text.to_lowercase().starts_with(&typed));
    items
}
