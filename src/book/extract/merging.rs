//! Several spellings of a label made one, as `[extract.labels]` asks.

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::settings::Key;
use crate::base::table::Labels;
use crate::base::text::same_name;

/// For each label of a column, its other spellings.
pub type Spellings = BTreeMap<String, Vec<String>>;

/// Fails if a spelling would become two labels.
pub fn check_spellings(spellings: &Spellings, key: &Key) -> Result<()> {
    let mut label_of: BTreeMap<_, _> = spellings.keys().map(|label| (label, label)).collect();
    for (label, others) in spellings {
        for other in others {
            if let Some(earlier) = label_of.insert(other, label).filter(|earlier| *earlier != label)
            {
                return Err(key.child(label).error(format_args!(
                    "\"{other}\" also stands for \"{earlier}\"; write each label once, with its \
                     other spellings, as in Agency = [\"AGENCY\", \"Agence\"]"
                )));
            }
        }
    }
    Ok(())
}

/// A spelling matches regardless of case, unless another matches exactly.
pub fn merged(labels: &Labels, spellings: &Spellings) -> Labels {
    let label_of = |name: &str, is_same: fn(&str, &str) -> bool| {
        let lists_it = |(label, others): &(&String, &Vec<String>)| {
            is_same(label, name) || others.iter().any(|other| is_same(other, name))
        };
        spellings.iter().find(lists_it).map(|(label, _)| label)
    };
    let renamed = labels.names.iter().map(|name| {
        label_of(name, |a, b| a == b).or_else(|| label_of(name, same_name)).unwrap_or(name)
    });
    let Labels { names, codes: new_code, .. } = renamed.collect();
    let codes = parallel::column(labels.codes.len(), |row| new_code[labels.codes[row] as usize]);
    Labels { names, codes, ordered: labels.ordered }
}
