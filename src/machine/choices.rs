//! Goes through every way in which some work can turn out, by doing it again with other picks.

use std::rc::Rc;

use super::rivals::Contest;

/// The picks of one try, each with how many it had to pick from.
#[derive(Default)]
pub(super) struct Choices {
    picks: Vec<(usize, usize)>,
    used: usize,
    /// The contests of this try so far, each with the number of picks before it.
    contests: Vec<(usize, Rc<Contest>)>,
    contests_used: usize,
}

impl Choices {
    /// One of `0..count`.
    /// A try repeats the recorded picks, and takes 0 beyond them. So the same picks must lead the work to the same
    /// calls.
    pub(super) fn pick(&mut self, count: usize) -> usize {
        if count == 1 {
            return 0;
        }
        self.picks.extend((self.used == self.picks.len()).then_some((0, count)));
        self.used += 1;
        self.picks[self.used - 1].0
    }

    /// The next contest, if an earlier try came to it by the same picks. So n rivals are judged once, and not n times.
    pub(super) fn recall(&mut self) -> Option<Rc<Contest>> {
        self.contests_used += 1;
        self.contests.get(self.contests_used - 1).map(|known| Rc::clone(&known.1))
    }

    /// Keeps the contest that could not be recalled.
    pub(super) fn remember(&mut self, contest: Contest) -> Rc<Contest> {
        let contest = Rc::new(contest);
        self.contests.push((self.used, Rc::clone(&contest)));
        contest
    }

    /// Sets up the next try, if there is one.
    /// Returns false once every way has been tried.
    pub(super) fn advance(&mut self) -> bool {
        (self.used, self.contests_used) = (0, 0);
        while self.picks.pop_if(|pick| pick.0 + 1 == pick.1).is_some() {}
        while self.contests.pop_if(|contest| contest.0 >= self.picks.len()).is_some() {}
        self.picks.last_mut().map(|pick| pick.0 += 1).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_comes_once() {
        let (mut choices, mut ways) = (Choices::default(), Vec::new());
        while ways.is_empty() || choices.advance() {
            let first = choices.pick(3);
            ways.push((first, choices.pick(first + 1)));
        }
        assert_eq!(ways, [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)]);
    }
}
