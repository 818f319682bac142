//! Pairs the printed lines of a page with the lines of a text, at the least cost.

/// The cost of a line that has no partner. Two lines with nothing in common cost a little less
/// than two of those.
const UNPAIRED: f32 = 1.0;
const UNLIKE: f32 = 1.9;
/// The cost of leaving out a line of the page that may be no print at all.
const UNPAIRED_STAIN: f32 = 0.3;
/// A gap takes a line only if nothing else wants it.
const IN_GAP: f32 = 0.2;

/// A line as it is compared: its pairs of neighbouring characters, sorted.
pub(super) struct Profile(Vec<[char; 2]>);

impl Profile {
    pub fn of(text: &str) -> Self {
        let mut characters = vec![' '];
        for word in text.split_whitespace() {
            characters.extend(word.chars().chain([' ']));
        }
        let mut pairs: Vec<[char; 2]> = characters
            .windows(2)
            .map(|pair| [pair[0], pair[1]])
            .collect();
        pairs.sort_unstable();
        Self(pairs)
    }

    /// Dice's coefficient, from 0 to 1.
    pub fn likeness(&self, other: &Self) -> f32 {
        let mut theirs = other.0.iter().peekable();
        let mut shared = 0;
        for pair in &self.0 {
            while theirs.next_if(|&other| other < pair).is_some() {}
            shared += usize::from(theirs.next_if_eq(&pair).is_some());
        }
        2.0 * shared as f32 / (self.0.len() + other.0.len()).max(1) as f32
    }
}

/// A line of the page.
pub(super) struct Printed {
    pub profile: Profile,
    pub may_be_stain: bool,
}

/// A step through both lists, by indices into them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    Both {
        printed: usize,
        expected: usize,
    },
    OnlyPrinted(usize),
    OnlyExpected(usize),
    /// A printed line that a gap in the text stands for.
    InGap,
}

/// At which ends the text may go on beyond the page at no cost.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub start: bool,
    pub end: bool,
}

#[derive(Clone, Copy)]
struct Way {
    cost: f32,
    last: Option<Link>,
}

/// The cheapest links. `None` in `expected` is a gap, which stands for any number of lines.
pub(super) fn pair(printed: &[Printed], expected: &[Option<Profile>], open: Open) -> Vec<Link> {
    let start = Way {
        cost: 0.0,
        last: None,
    };
    // The best way to have used so many printed and so many expected lines.
    let mut ways = vec![vec![start; expected.len() + 1]; printed.len() + 1];
    for row in 0..=printed.len() {
        for column in 0..=expected.len() {
            let mut best = Way {
                cost: f32::MAX,
                last: None,
            };
            let mut consider = |before: Way, cost: f32, link: Link| {
                if before.cost + cost < best.cost {
                    best = Way {
                        cost: before.cost + cost,
                        last: Some(link),
                    };
                }
            };
            let line = row.checked_sub(1);
            let wanted = column.checked_sub(1);
            if let (Some(line), Some(wanted)) = (line, wanted) {
                match &expected[wanted] {
                    Some(profile) => {
                        let cost = UNLIKE * (1.0 - printed[line].profile.likeness(profile));
                        consider(
                            ways[line][wanted],
                            cost,
                            Link::Both {
                                printed: line,
                                expected: wanted,
                            },
                        );
                    }
                    None => consider(ways[line][column], IN_GAP, Link::InGap),
                }
            }
            if let Some(line) = line {
                let cost = if printed[line].may_be_stain {
                    UNPAIRED_STAIN
                } else {
                    UNPAIRED
                };
                consider(ways[line][column], cost, Link::OnlyPrinted(line));
            }
            if let Some(wanted) = wanted.filter(|_| row > 0 || !open.start) {
                let cost = if expected[wanted].is_some() {
                    UNPAIRED
                } else {
                    0.0
                };
                consider(ways[row][wanted], cost, Link::OnlyExpected(wanted));
            }
            if best.last.is_some() {
                ways[row][column] = best;
            }
        }
    }
    let ends = &ways[printed.len()];
    let cheapest =
        (0..ends.len()).min_by(|&one, &other| ends[one].cost.total_cmp(&ends[other].cost));
    trace(
        &ways,
        cheapest.filter(|_| open.end).unwrap_or(expected.len()),
    )
}

fn trace(ways: &[Vec<Way>], mut column: usize) -> Vec<Link> {
    let mut row = ways.len() - 1;
    let mut links = Vec::new();
    while let Some(link) = ways[row][column].last {
        links.push(link);
        row -= usize::from(!matches!(link, Link::OnlyExpected(_)));
        column -= usize::from(matches!(link, Link::Both { .. } | Link::OnlyExpected(_)));
    }
    links.reverse();
    links
}
