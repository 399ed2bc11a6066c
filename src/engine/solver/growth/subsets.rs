//! Numbers the subsets of one size without gaps, so that a layer is a flat array.
//!
//! A subset is a bit mask. Its rank is its place in numeric order among the masks with as many
//! bits: the sum of `C(member, place)` over its members (the combinatorial number system).

use std::cmp::Ordering;

/// Masks are `u32`, and a member must fit in the five bits of a link.
pub const MAX_POINTS: usize = 32;

static BINOMIALS: [[u32; MAX_POINTS + 2]; MAX_POINTS + 1] = {
    let mut table = [[0; MAX_POINTS + 2]; MAX_POINTS + 1];
    let mut n = 0;
    while n <= MAX_POINTS {
        table[n][0] = 1;
        let mut k = 1;
        while k <= n {
            table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    table
};

pub fn binomial(n: usize, k: usize) -> usize {
    BINOMIALS[n][k] as usize
}

/// The members of a set, lowest first.
pub fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

/// How many sets of the same size come before `set` and do not hold `point`.
pub fn earlier_without(set: u32, point: usize) -> usize {
    // An earlier set agrees with this one above some member, lacks it, and is free below it.
    let earlier = |(place, member): (usize, usize)| match member.cmp(&point) {
        Ordering::Less if set >> point & 1 == 1 => 0,
        Ordering::Greater => binomial(member - 1, place + 1),
        _ => binomial(member, place + 1),
    };
    members(set).enumerate().map(earlier).sum()
}

pub fn unrank(mut rank: usize, size: usize) -> u32 {
    let mut set = 0;
    for place in (1..=size).rev() {
        let member = (0..MAX_POINTS)
            .rfind(|&n| binomial(n, place) <= rank)
            .unwrap_or(0);
        rank -= binomial(member, place);
        set |= 1 << member;
    }
    set
}

/// The set of the next rank.
pub fn next(set: u32) -> u32 {
    let carried = set.wrapping_add(set & set.wrapping_neg());
    carried | ((set ^ carried) >> 2).unbounded_shr(set.trailing_zeros())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_follow_numeric_order() {
        let sets: Vec<u32> = (0..1u32 << 9).filter(|set| set.count_ones() == 4).collect();
        assert_eq!(sets.len(), binomial(9, 4));
        for (place, pair) in sets.windows(2).enumerate() {
            assert_eq!((unrank(place, 4), next(pair[0])), (pair[0], pair[1]));
            for point in 0..9 {
                let without = sets[..place].iter().filter(|&set| set >> point & 1 == 0);
                assert_eq!(earlier_without(pair[0], point), without.count());
            }
        }
    }
}
