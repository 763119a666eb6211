//! Times in logs: numbers, ISO 8601, and dates as spreadsheets write them.

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::Pieces;

/// Billionths of a second, or of a plain number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Moment(pub(super) i128);

/// The customs by which one text can mean different times, each named for what comes first in a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Custom {
    /// `12/31/24` and `1,234.5`.
    Month,
    /// `31/12/24` and `1.234,5`.
    Day,
    /// `24/12/31`.
    Year,
}

pub(super) const CUSTOMS: [Custom; 3] = [Custom::Month, Custom::Day, Custom::Year];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    Number,
    /// A date with no zone, which is taken as UTC.
    Local,
    Zoned,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Time {
    pub(super) scale: Scale,
    moments: [Option<Moment>; 3],
}

const BILLION: i128 = 1_000_000_000;
const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// Words before or after a clock, with the hours that they add.
const HALVES: [(&str, u8); 12] = [
    ("am", 0),
    ("a.m.", 0),
    ("上午", 0),
    ("午前", 0),
    ("오전", 0),
    ("π.μ.", 0),
    ("pm", 12),
    ("p.m.", 12),
    ("下午", 12),
    ("午後", 12),
    ("오후", 12),
    ("μ.μ.", 12),
];

impl Time {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let numbers = [number(text, '.', ','), number(text, ',', '.'), None];
        if numbers.iter().any(Option::is_some) {
            return Some(Time { scale: Scale::Number, moments: numbers });
        }
        let iso = Pieces::parse(text).ok().map(|it| Time::on([Some(it.date()); 3], &it));
        iso.or_else(|| spreadsheet(&text.to_lowercase()))
    }

    pub(super) fn by(&self, custom: Custom) -> Option<Moment> {
        self.moments[custom as usize]
    }

    fn on(dates: [Option<Date>; 3], clock: &Pieces) -> Self {
        let offset = clock.to_numeric_offset();
        let moment = |date: Date| {
            let local = date.to_datetime(clock.time().unwrap_or_default());
            let ahead = offset.map_or(0, |it| i128::from(it.seconds()) * BILLION);
            Moment(local.duration_since(DateTime::ZERO).as_nanos() - ahead)
        };
        let scale = if offset.is_some() { Scale::Zoned } else { Scale::Local };
        Time { scale, moments: dates.map(|date| date.map(moment)) }
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whole numbers are exact, since a count of nanoseconds has more digits than a float.
fn number(text: &str, point: char, grouping: char) -> Option<Moment> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (text, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));
    let mut groups = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']);
    let first = groups.next().filter(|&first| is_digits(first) && is_digits(fraction))?;
    let may_lead = (1..=3).contains(&first.len()) && !first.starts_with('0');
    if !groups.all(|group| may_lead && group.len() == 3 && is_digits(group)) {
        return None;
    }
    let mut digits = whole.bytes().filter(u8::is_ascii_digit).chain(fraction.bytes()).peekable();
    digits.peek()?;
    let value =
        digits.try_fold(0i128, |sum, it| sum.checked_mul(10)?.checked_add((it - b'0').into()))?;
    let shift = 9 + i64::from(exponent.parse::<i16>().ok()?) - fraction.len() as i64;
    let power = 10i128.checked_pow(shift.unsigned_abs().try_into().ok()?)?;
    Some(Moment(sign * if shift < 0 { value / power } else { value.checked_mul(power)? }))
}

/// The place, from 1, of the one of `names` that `word` is short for.
fn named(names: &str, word: &str) -> Option<i16> {
    names
        .split(' ')
        .zip(1..)
        .find(|name| word.len() >= 3 && name.0.starts_with(word))
        .map(|it| it.1)
}

/// Three fields of a date in any order, between any signs, and then perhaps a clock.
fn spreadsheet(mut text: &str) -> Option<Time> {
    let is_filler = |c: char| !c.is_alphanumeric() || "年月日년월일г".contains(c);
    let (mut fields, mut month_at) = (Vec::new(), None);
    while fields.len() < 3 {
        text = text.trim_start_matches(|c| c != ':' && is_filler(c));
        let is_number = text.starts_with(|c: char| c.is_ascii_digit());
        let fits = |c: char| if is_number { c.is_ascii_digit() } else { c.is_ascii_alphabetic() };
        let (word, rest) = text.split_at(text.find(|c| !fits(c)).unwrap_or(text.len()));
        if is_number {
            fields.push((word.parse::<i16>().ok()?, word.len()));
        } else if named(WEEKDAYS, word).is_none() {
            month_at = Some(fields.len());
            fields.push((named(MONTHS, word)?, 1));
        }
        text = rest;
    }
    let date = |[year, month, day]: [usize; 3]| {
        let year = match fields[year] {
            // As spreadsheets take them.
            (short, 2) => short + if short < 50 { 2000 } else { 1900 },
            (long, 4) => long,
            _ => return None,
        };
        let [month, day] = [month_at.is_none_or(|it| it == month).then_some(month)?, day];
        Date::new(year, fields[month].0.try_into().ok()?, fields[day].0.try_into().ok()?).ok()
    };
    let dates = [[2, 0, 1], [2, 1, 0], [0, 1, 2]].map(date);
    // A long year that comes first, or a month by name, leaves no doubt.
    let certain = dates.iter().flatten().next().filter(|_| fields[0].1 == 4 || month_at.is_some());
    let dates = certain.map_or(dates, |&date| [Some(date); 3]);
    let clock = clock(text.trim_start_matches(is_filler))?;
    dates.iter().any(Option::is_some).then_some(Time::on(dates, &Pieces::parse(&clock).ok()?))
}

/// `text` as the clock of an ISO 8601 time, on a day that does not matter.
fn clock(text: &str) -> Option<String> {
    let mut text = text.replace(char::is_whitespace, "");
    let half = HALVES.iter().find(|half| text.contains(half.0));
    text = half.map_or(text.clone(), |half| text.replacen(half.0, "", 1));
    let text =
        ["t", "at", "klo", "kl."].iter().fold(&*text, |rest, it| rest.trim_start_matches(it));
    if text.is_empty() {
        return Some("2000-01-01".to_owned());
    }
    let (hour, rest) = text.split_at(text.find([':', '.'])?);
    let hour = hour.parse::<u8>().ok()?;
    let hour = half.map_or(Some(hour), |half| (hour <= 12).then_some(hour % 12 + half.1))?;
    let rest = rest.replacen('.', ":", if rest.starts_with('.') { 2 } else { 0 });
    let rest = rest.replace("utc", "z").replace("gmt", "z").replace("z+", "+").replace("z-", "-");
    Some(format!("2000-01-01T{hour:02}{rest}"))
}

#[cfg(test)]
mod tests {
    use super::{Custom::*, *};

    fn moment(text: &str, custom: Custom) -> Option<Moment> {
        Time::parse(text)?.by(custom)
    }

    #[test]
    fn a_time_is_the_same_in_every_spelling() {
        for (text, custom) in [
            ("2024-01-31 21:05", Month),
            ("2024-01-31T22:05:00,000+01:00", Day),
            ("20240131T2105Z", Day),
            ("2024-01-31 16:05:00 -0500", Day),
            ("2024-01-31 21:05:00 UTC", Year),
            ("2024/1/31 下午 09:05:00", Month),
            ("2024. 01. 31. 오후 9:05", Day),
            ("2024年1月31日 21:05", Day),
            ("1/31/24 9:05\u{202f}PM", Month),
            ("31/01/2024, 9:05:00 p. m.", Day),
            ("31.1.2024 klo 21.05.00", Day),
            ("31-Jan-24 21:05", Month),
            ("Wed, 31 Jan 2024 21:05:00 GMT", Month),
            ("January 31, 2024 at 9:05 pm", Day),
            ("24/01/31 21:05", Year),
        ] {
            assert_eq!(
                moment(text, custom).unwrap(),
                moment("2024-01-31T21:05Z", custom).unwrap(),
                "{text}"
            );
        }
        assert_eq!(moment("1/2/2024 12:00 AM", Day), moment("2024-02-01", Day));
        for (text, custom) in [("1,234.5", Month), ("1 234,5", Day), ("1.2345E+3", Month)] {
            assert_eq!(moment(text, custom), Some(Moment(1_234_500_000_000)), "{text}");
        }
        assert!(moment("1709280000000000001", Day) > moment("1709280000000000000", Day));
    }

    #[test]
    fn what_is_no_time_is_not_guessed() {
        for text in [
            "",
            "-",
            "soon",
            "9:05:10",
            "2/30/2024",
            "1/2/2024 25:00",
            "2024-01-31 9:05 EST",
            "3 mrt 2024",
            "1e99",
        ] {
            assert!(Time::parse(text).is_none(), "{text}");
        }
        assert_eq!((moment("31/1/2024", Month), moment("1.5", Day)), (None, None));
    }
}
