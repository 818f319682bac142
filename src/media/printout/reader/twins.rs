//! Tells `0` from `O` and `1` from `l` by the page's own examples.
//!
//! Many printers have two pieces of type that differ by a hair. The strikes whose neighbours leave
//! no doubt show that hair, and how far it can be trusted.

use super::Strike;
use super::context::Context;
use crate::media::printout::likeness::Look;
use crate::media::printout::recogniser::alphabet::class_of;

struct Twins {
    digit: char,
    letter: char,
}

const TWINS: [Twins; 2] = [
    Twins {
        digit: '0',
        letter: 'O',
    },
    Twins {
        digit: '1',
        letter: 'l',
    },
];

/// The context's preference, as a logarithm of odds, that makes a strike an example.
const CLEAR_DIGIT: f32 = 1.3;
const CLEAR_LETTER: f32 = -2.4;
const FEWEST_EXAMPLES: usize = 5;
/// The shape's preference is believed up to this.
const MOST_BELIEVED: f32 = 7.0;

/// The strikes that are surely one of the twins.
struct Examples {
    members: Vec<usize>,
    look: Look,
    spread: f32,
}

impl Examples {
    fn new(strikes: &[Strike], members: Vec<usize>) -> Option<Self> {
        let looks = || members.iter().map(|&member| &strikes[member].look);
        let look = Look::mean(looks());
        let spread = looks().map(|own| own.distance(&look)).sum::<f32>() / members.len() as f32;
        (members.len() >= FEWEST_EXAMPLES).then_some(Self {
            members,
            look,
            spread,
        })
    }

    fn distance(&self, strikes: &[Strike], index: usize) -> f32 {
        let look = &strikes[index].look;
        if self.members.binary_search(&index).is_ok() {
            look.distance_to_others(&self.look, self.members.len(), self.spread)
        } else {
            look.distance(&self.look)
        }
    }
}

struct Moments {
    mean: f32,
    variance: f32,
}

impl Moments {
    fn of(values: impl ExactSizeIterator<Item = f32> + Clone) -> Self {
        let count = values.len() as f32;
        let mean = values.clone().sum::<f32>() / count;
        Self {
            mean,
            variance: values.map(|value| (value - mean).powi(2)).sum::<f32>() / (count - 1.0),
        }
    }
}

impl Twins {
    /// Shares out each strike's evidence between the twins, by Fisher's linear discriminant.
    fn weigh(&self, strikes: &mut [Strike], context: &Context) -> Option<()> {
        let digit = class_of(self.digit)?;
        let letter = class_of(self.letter)?;
        let is_either = |&index: &usize| {
            strikes[index]
                .character()
                .is_some_and(|read| read == self.digit || read == self.letter)
        };
        let either: Vec<usize> = (0..strikes.len()).filter(is_either).collect();
        let preference =
            |index: usize| context.preference(&strikes[index], self.digit, self.letter);
        let examples = |is_clear: fn(f32) -> bool| {
            let members = either
                .iter()
                .copied()
                .filter(|&index| is_clear(preference(index)));
            Examples::new(strikes, members.collect())
        };
        let digits = examples(|preference| preference > CLEAR_DIGIT)?;
        let letters = examples(|preference| preference < CLEAR_LETTER)?;

        let leaning =
            |index: usize| letters.distance(strikes, index) - digits.distance(strikes, index);
        let of_digits = Moments::of(digits.members.iter().map(|&index| leaning(index)));
        let of_letters = Moments::of(letters.members.iter().map(|&index| leaning(index)));
        let variance = of_digits
            .variance
            .midpoint(of_letters.variance)
            .max(f32::EPSILON);
        let gain = (of_digits.mean - of_letters.mean).max(0.0) / variance;
        let middle = of_digits.mean.midpoint(of_letters.mean);
        let odds: Vec<f32> = either
            .iter()
            .map(|&index| gain * (leaning(index) - middle))
            .collect();
        for (index, odds) in either.into_iter().zip(odds) {
            let odds = odds.clamp(-MOST_BELIEVED, MOST_BELIEVED);
            let evidence = &mut strikes[index].evidence;
            let both = evidence[digit].max(evidence[letter]);
            evidence[digit] = both + odds.min(0.0);
            evidence[letter] = both - odds.max(0.0);
        }
        Some(())
    }
}

/// Corrects the evidence for each pair of twins of which the page has enough examples.
pub(super) fn weigh(strikes: &mut [Strike]) {
    let context = Context::new(strikes);
    for twins in &TWINS {
        twins.weigh(strikes, &context);
    }
}
