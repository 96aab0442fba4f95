//! Finds the further columns of a key, such as the state that tells counties of one name apart.

use super::asked::Asked;
use super::placing::KeyPair;

/// A pair, and then those that the user asked for with it, or else the one that best tells its namesakes apart.
pub(super) fn with_qualifiers<'a>(
    first: KeyPair<'a>,
    all: &[KeyPair<'a>],
    asked: &Asked,
    sample: &[usize],
) -> Vec<KeyPair<'a>> {
    let is_asked_for = |pair: &KeyPair| asked.allows_a_part(pair.source, pair.index.name);
    let mut pairs = vec![first];
    if asked.pair_count() > first.source.columns.len() && is_asked_for(&first) {
        while pairs.len() < asked.pair_count() {
            let fits =
                all.iter().filter(|other| is_asked_for(other) && is_apart_from(other, &pairs));
            let Some(best) =
                fits.max_by_key(|other| narrowing(first, **other, sample).still_fitting)
            else {
                break;
            };
            pairs.push(*best);
        }
    } else if first.index.tells_most_apart && first.index.has_shared_keys() {
        let could_qualify = |other: &&KeyPair| {
            is_apart_from(other, &pairs)
                && (other.source.has_words() || other.source.hints.seem_codes())
        };
        let tried =
            all.iter().filter(could_qualify).map(|&other| (other, narrowing(first, other, sample)));
        let best = tried
            .filter(|(_, effect)| effect.is_of_use())
            .max_by_key(|(_, effect)| effect.still_fitting);
        pairs.extend(best.map(|(other, _)| other));
    }
    pairs
}

fn is_apart_from(pair: &KeyPair, others: &[KeyPair]) -> bool {
    others.iter().all(|other| {
        !std::ptr::eq(other.source, pair.source) && other.index.name != pair.index.name
    })
}

/// What a second pair does to the rows that a first one fits.
#[derive(Default)]
struct Narrowing {
    fitting: usize,
    still_fitting: usize,
    /// The rows that fit fewer features with it.
    narrowed: usize,
}

impl Narrowing {
    /// It tells some namesakes apart, and most rows agree with it.
    fn is_of_use(&self) -> bool {
        self.narrowed > 0 && 2 * self.still_fitting > self.fitting
    }
}

fn narrowing(first: KeyPair, second: KeyPair, sample: &[usize]) -> Narrowing {
    let mut effect = Narrowing::default();
    for &row in sample {
        let Some(hit) = first.index.find(first.source.texts.cell(row)) else { continue };
        let others =
            second.index.find(second.source.texts.cell(row)).map_or(&[][..], |hit| hit.features);
        let left =
            hit.features.iter().filter(|feature| others.binary_search(feature).is_ok()).count();
        effect.fitting += 1;
        effect.still_fitting += usize::from(left > 0);
        effect.narrowed += usize::from((1..hit.features.len()).contains(&left));
    }
    effect
}
