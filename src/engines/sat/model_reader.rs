//! Reads what a solver says: the SAT competition's `s` and `v` lines, MiniSat's result file, or bare literals.

use foldhash::HashSet;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Said {
    /// The literals that are true.
    Model(Vec<i64>),
    /// Satisfiable, but no literals follow.
    Satisfiable,
    Unsatisfiable,
    Nothing,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Unreadable {
    #[error("line {0} is neither an answer nor a list of literals")]
    Line(usize),
    #[error("it has both {0} and -{0}")]
    Contradiction(i64),
}

/// The answer that a line gives, if it is a status line. Some solvers add to it, as in `s SATISFIABLE: a.cnf`.
fn status(line: &str) -> Option<Said> {
    let after_sign = line.strip_prefix('s').filter(|rest| rest.starts_with(char::is_whitespace));
    let word = after_sign
        .map_or(Some(line), |rest| rest.trim_start().split(|c: char| !c.is_alphabetic()).next())?;
    match &*word.to_ascii_uppercase() {
        "SAT" | "SATISFIABLE" => Some(Said::Satisfiable),
        "UNSAT" | "UNSATISFIABLE" => Some(Said::Unsatisfiable),
        "UNKNOWN" | "INDET" | "INDETERMINATE" => Some(Said::Nothing),
        _ => after_sign.map(|_| Said::Nothing),
    }
}

fn literals(line: &str) -> Option<Vec<i64>> {
    let words = line
        .split(|c: char| c.is_whitespace() || ",[]".contains(c))
        .filter(|word| !word.is_empty());
    words.map(|word| word.parse().ok().filter(|&literal| literal != i64::MIN)).collect()
}

/// Beside a status, lines of other kinds are a solver's talk, and are passed over.
pub(super) fn read(text: &str) -> Result<Said, Unreadable> {
    let (mut said, mut talk) = (None, None);
    let (mut marked, mut bare) = (None::<Vec<i64>>, None::<Vec<i64>>);
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        if line.is_empty() || line.starts_with('c') {
            continue;
        }
        if let Some(rest) = line.strip_prefix('v').filter(|it| !it.starts_with(char::is_alphabetic))
        {
            marked.get_or_insert_default().extend(literals(rest).ok_or(Unreadable::Line(number))?);
        } else if let Some(found) = literals(line) {
            bare.get_or_insert_default().extend(found);
        } else if let Some(found) = status(line) {
            said = said.or(Some(found));
        } else {
            talk = talk.or(Some(number));
        }
    }
    match (said, talk.filter(|_| marked.is_none()), marked.or(bare)) {
        (None, Some(line), _) => Err(Unreadable::Line(line)),
        (None | Some(Said::Satisfiable), _, Some(mut literals)) => {
            literals.retain(|&literal| literal != 0);
            let all: HashSet<i64> = literals.iter().copied().collect();
            match literals.iter().find(|&&literal| all.contains(&-literal)) {
                Some(both) => Err(Unreadable::Contradiction(both.abs())),
                None => Ok(Said::Model(literals)),
            }
        }
        (said, ..) => Ok(said.unwrap_or(Said::Nothing)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_usual_form_is_read() {
        for text in [
            "c hi\ns SATISFIABLE\nv 1\nv -2 0\n12 3\n",
            "SAT\n1 -2 0\n",
            "1\n-2",
            "[1, -2]",
            "Solving\nv 1 -2 0",
        ] {
            assert_eq!(read(text), Ok(Said::Model(vec![1, -2])), "{text}");
        }
        for text in ["s UNSATISFIABLE: a.cnf", "restarts : 1\nUNSATISFIABLE", "unsat"] {
            assert_eq!(read(text), Ok(Said::Unsatisfiable), "{text}");
        }
        assert_eq!([read("s UNKNOWN\nv 1 0"), read("c")], [Ok(Said::Nothing), Ok(Said::Nothing)]);
        assert_eq!(read("1 0\np cnf 1 1"), Err(Unreadable::Line(2)));
        assert_eq!(read("v 1 2 -2 0"), Err(Unreadable::Contradiction(2)));
    }
}
