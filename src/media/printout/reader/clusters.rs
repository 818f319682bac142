//! Learns the page's own type: sorts its strikes into clusters that look alike.
//!
//! The mean picture of a cluster is free of the wear of single strikes, so the net names it far
//! better than it names them. Each strike then gains the names of the clusters that it is like.

use ndarray::{Array2, ArrayView2};

use super::Strike;
use super::context::temper;
use crate::media::printout::likeness::{LOOK_LEN, Look, mean_patch};
use crate::media::printout::raster::median;
use crate::media::printout::recogniser::alphabet::{CLASSES, RUBBISH, class_of};
use crate::media::printout::recogniser::patch::{self, Patch};
use crate::media::printout::recogniser::{Scores, best, log_softmax, recognise};
use crate::media::printout::typeface::Shape;

/// No strike is taken to be nearer to a cluster than this, however clean the page.
pub(super) const LEAST_DISTANCE: f32 = 0.012;
/// A cluster is split if its halves are this many times as far apart as strikes from their half.
const SPLIT_RATIO: f32 = 1.5;
const MAX_SPLITS: usize = 2;
/// A strike takes names from so many of the nearest clusters.
const NEAREST_CLUSTERS: usize = 5;
/// What each class has in a cluster before its members vote.
const SPARE_VOTE: f32 = 0.3;

/// A cluster's weight for a strike falls with this power of their distance.
const LIKENESS_POWER: f32 = 10.0;
/// At this many times the usual distance, a cluster of one strike counts as little as none.
const ALONE_DISTANCE: f32 = 3.0;
/// The weight of each class for a strike that is like no cluster.
const ALONE_SHARE: f32 = 0.1;
/// Strikes this near to their mean are of one piece of type, and the score of rubbish is then at
/// most this.
const TYPE_SPREAD: f32 = 0.02;
const REPEATED_RUBBISH: f32 = -12.0;
/// A strike of a saved shape counts as this many on the page.
const KNOWN_SHAPE_WEIGHT: usize = 50;

/// Strikes that look alike and are read alike.
pub(super) struct Cluster {
    pub class: usize,
    pub members: Vec<usize>,
    /// The number of strikes that it stands for.
    strikes: usize,
    pub picture: Patch,
    pub look: Look,
    /// The members' mean distance from the look.
    spread: f32,
    /// What the net makes of the picture.
    pub named: Scores,
    /// The probability of each class, from the picture and the members together.
    probabilities: [f32; CLASSES],
}

fn mean_look(strikes: &[Strike], members: &[usize]) -> Look {
    Look::mean(members.iter().map(|&member| &strikes[member].look))
}

fn spread(strikes: &[Strike], members: &[usize], look: &Look) -> f32 {
    let distances = members
        .iter()
        .map(|&member| strikes[member].look.distance(look));
    distances.sum::<f32>() / members.len().max(1) as f32
}

/// Parts the members in two by 2-means, if they are of two shapes.
fn halves(strikes: &[Strike], members: &[usize]) -> Option<[Vec<usize>; 2]> {
    let mut first = mean_look(strikes, members);
    let mut by_distance = members.to_vec();
    // Distances are never negative, so their bits sort as they do.
    by_distance.sort_by_cached_key(|&member| strikes[member].look.distance(&first).abs().to_bits());
    // The very farthest is a blot, more often than not.
    let mut second = strikes[by_distance[members.len() * 9 / 10]].look.clone();
    let mut near = Vec::new();
    let mut far = Vec::new();
    for _ in 0..4 {
        (near, far) = members.iter().partition(|&&member| {
            strikes[member].look.distance(&first) <= strikes[member].look.distance(&second)
        });
        first = mean_look(strikes, &near);
        second = mean_look(strikes, &far);
    }
    let within = spread(strikes, &near, &first).max(spread(strikes, &far, &second));
    let is_apart = first.distance(&second) > SPLIT_RATIO * within.max(2.0 * LEAST_DISTANCE);
    (is_apart && near.len().min(far.len()) >= 3).then_some([near, far])
}

/// The strikes of each class that the page has.
pub(super) fn by_class(strikes: &[Strike]) -> Vec<Vec<usize>> {
    let mut groups = vec![Vec::new(); CLASSES];
    for (index, strike) in strikes.iter().enumerate() {
        groups[best(&strike.belief)].push(index);
    }
    groups.retain(|members| !members.is_empty());
    groups
}

/// The strikes of each class, parted where they are of several shapes.
fn groups(strikes: &[Strike]) -> Vec<Vec<usize>> {
    let mut groups = by_class(strikes);
    let mut whole = Vec::new();
    for _ in 0..MAX_SPLITS {
        for members in std::mem::take(&mut groups) {
            match halves(strikes, &members) {
                Some(halves) => groups.extend(halves),
                None => whole.push(members),
            }
        }
    }
    whole.append(&mut groups);
    whole
}

/// Sorts the strikes by how they are read now, and names each cluster anew.
pub(super) fn clusters(strikes: &[Strike]) -> Vec<Cluster> {
    let groups = groups(strikes);
    let picture_of = |members: &Vec<usize>| {
        let mut picture = mean_patch(members.iter().map(|&member| &strikes[member].centred));
        patch::normalise(&mut picture);
        picture
    };
    let pictures: Vec<Patch> = groups.iter().map(picture_of).collect();
    let names = recognise(&pictures);
    let mut clusters = Vec::new();
    for ((members, picture), mut named) in groups.into_iter().zip(pictures).zip(names) {
        temper(&mut named);
        // What is printed again and again in the same way is type, however odd.
        if members.len() > 1 && spread(strikes, &members, &Look::of(&picture)) < TYPE_SPREAD {
            named[RUBBISH] = named[RUBBISH].min(REPEATED_RUBBISH);
            log_softmax(&mut named);
        }
        let mut votes = [SPARE_VOTE; CLASSES];
        for &member in &members {
            for (vote, &score) in votes.iter_mut().zip(&strikes[member].belief) {
                if score > -6.0 {
                    *vote += score.exp();
                }
            }
        }
        let mut scores: Scores = std::array::from_fn(|class| votes[class].ln() + named[class]);
        log_softmax(&mut scores);
        let look = mean_look(strikes, &members);
        clusters.push(Cluster {
            class: best(&strikes[members[0]].belief),
            spread: spread(strikes, &members, &look),
            strikes: members.len(),
            members,
            picture,
            look,
            named,
            probabilities: scores.map(f32::exp),
        });
    }
    clusters.sort_by_key(|cluster| cluster.class);
    clusters
}

impl Cluster {
    /// A shape from another page, whose name is taken as true. `None` if the net lacks the name.
    pub fn known(shape: &Shape) -> Option<Self> {
        let class = class_of(shape.character)?;
        let mut probabilities = [0.0; CLASSES];
        probabilities[class] = 1.0;
        Some(Self {
            class,
            members: Vec::new(),
            strikes: shape.strikes.saturating_mul(KNOWN_SHAPE_WEIGHT),
            look: Look::of(&shape.picture),
            picture: shape.picture,
            spread: 0.0,
            named: probabilities.map(f32::ln),
            probabilities,
        })
    }

    /// How far a member is from the others. A strike that is alone is like nothing.
    pub fn distance_of_member(&self, look: &Look) -> f32 {
        match self.members.len() {
            1 => 1.0,
            count => look.distance_to_others(&self.look, count, self.spread),
        }
    }
}

fn matrix<'a>(looks: impl ExactSizeIterator<Item = &'a Look>) -> Array2<f32> {
    let mut matrix = Array2::zeros((looks.len(), LOOK_LEN));
    let rows = matrix
        .as_slice_mut()
        .unwrap_or_default()
        .chunks_exact_mut(LOOK_LEN);
    for (row, look) in rows.zip(looks) {
        row.copy_from_slice(&look.0);
    }
    matrix
}

/// The distance of each strike from each cluster, not counting the strike itself.
fn distances(strikes: &[Strike], clusters: &[Cluster]) -> Array2<f32> {
    let own = matrix(strikes.iter().map(|strike| &strike.look));
    let theirs = matrix(clusters.iter().map(|cluster| &cluster.look));
    let mut distances = 1.0 - own.dot(&theirs.t());
    for (index, cluster) in clusters.iter().enumerate() {
        for &member in &cluster.members {
            distances[[member, index]] = cluster.distance_of_member(&strikes[member].look);
        }
    }
    distances
}

/// How far a strike usually is from the nearest cluster.
fn usual_distance(distances: ArrayView2<f32>) -> f32 {
    let nearest = distances
        .rows()
        .into_iter()
        .map(|row| row.fold(1.0, |least, &d| d.min(least)));
    median(nearest).unwrap_or(1.0).clamp(LEAST_DISTANCE, 0.15)
}

/// Sets each strike's evidence from the net's scores and the clusters that it is like, and gives
/// the usual distance of a strike from its cluster.
pub(super) fn weigh(strikes: &mut [Strike], clusters: &[Cluster]) -> f32 {
    let distances = distances(strikes, clusters);
    let usual = usual_distance(distances.view());
    let likeness = |distance: f32| -LIKENESS_POWER * (distance.max(0.0) + LEAST_DISTANCE).ln();
    for (strike, distances) in strikes.iter_mut().zip(distances.rows()) {
        let mut nearest: Vec<usize> = (0..clusters.len()).collect();
        if nearest.len() > NEAREST_CLUSTERS {
            let by_distance =
                |&one: &usize, &other: &usize| distances[one].total_cmp(&distances[other]);
            nearest.select_nth_unstable_by(NEAREST_CLUSTERS, by_distance);
            nearest.truncate(NEAREST_CLUSTERS);
        }
        // The strike may be the only one of its character, and is then like no cluster.
        let alone = likeness(ALONE_DISTANCE * usual);
        let mut shares = [ALONE_SHARE; CLASSES];
        for index in nearest {
            let cluster = &clusters[index];
            let weight = (likeness(distances[index]) + (cluster.strikes as f32).ln() - alone).exp();
            for (share, probability) in shares.iter_mut().zip(&cluster.probabilities) {
                *share += weight * probability;
            }
        }
        for (class, share) in shares.into_iter().enumerate() {
            strike.evidence[class] = strike.seen[class] + share.ln();
        }
        log_softmax(&mut strike.evidence);
    }
    usual
}
