//! Times in logs: numbers, ISO 8601, and the listed forms of dates. `docs/logs.md` has the same list.

use jiff::civil::{Date, DateTime};
use jiff::fmt::strtime::BrokenDownTime;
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
    /// `12312024` and `31122024`, which are numbers too.
    PackedMonth,
    PackedDay,
}

pub(super) const CUSTOMS: [Custom; 5] =
    [Custom::Month, Custom::Day, Custom::Year, Custom::PackedMonth, Custom::PackedDay];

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
    moments: [Option<Moment>; CUSTOMS.len()],
}

const BILLION: i128 = 1_000_000_000;

/// A date by each custom.
type Dates = [Option<Date>; CUSTOMS.len()];

/// The forms of a date, each with its custom unless all read it alike. A weekday may come before, and a clock after.
const DATES: [(&str, Option<Custom>); 29] = [
    ("%Y-%m-%d", None),
    ("%Y/%m/%d", None),
    ("%Y.%m.%d", None),
    ("%Y. %m. %d", None),
    ("%Y年%m月%d日", None),
    ("%Y년 %m월 %d일", None),
    ("%d-%b-%Y", None),
    ("%d-%b-%y", None),
    ("%d/%b/%Y", None),
    ("%d %b %Y", None),
    ("%d %B %Y", None),
    ("%b %d, %Y", None),
    ("%B %d, %Y", None),
    ("%b %d %Y", None),
    ("%B %d %Y", None),
    ("%m/%d/%Y", Some(Custom::Month)),
    ("%m/%d/%y", Some(Custom::Month)),
    ("%m-%d-%Y", Some(Custom::Month)),
    ("%m-%d-%y", Some(Custom::Month)),
    ("%m.%d.%Y", Some(Custom::Month)),
    ("%d/%m/%Y", Some(Custom::Day)),
    ("%d/%m/%y", Some(Custom::Day)),
    ("%d-%m-%Y", Some(Custom::Day)),
    ("%d-%m-%y", Some(Custom::Day)),
    ("%d.%m.%Y", Some(Custom::Day)),
    ("%d. %m. %Y", Some(Custom::Day)),
    (SHORT_DOTTED, Some(Custom::Day)),
    ("%y/%m/%d", Some(Custom::Year)),
    ("%y-%m-%d", Some(Custom::Year)),
];

/// With no clock after it, this may be a clock itself.
const SHORT_DOTTED: &str = "%d.%m.%y";

/// The years that a log may have. `%Y` would also take the 22 of `Jan 31 22:10:00`.
const YEARS: std::ops::Range<i16> = 1900..2200;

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
        let by_point = number(text, '.', ',');
        let numbers = [
            by_point,
            if is_digits(text) { by_point } else { number(text, ',', '.') },
            None,
            packed(text, "%m%d%Y"),
            packed(text, "%d%m%Y"),
        ];
        if numbers.iter().any(Option::is_some) {
            return Some(Time { scale: Scale::Number, moments: numbers });
        }
        let iso = Pieces::parse(text).ok().map(|it| {
            Time::on([Some(it.date()), Some(it.date()), Some(it.date()), None, None], &it)
        });
        iso.or_else(|| listed(text))
    }

    pub(super) fn by(&self, custom: Custom) -> Option<Moment> {
        self.moments[custom as usize]
    }

    fn on(dates: Dates, clock: &Pieces) -> Self {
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

/// The date of this `form` that `text` begins with, and the rest of the text.
fn date<'a>(text: &'a str, form: &str) -> Option<(Date, &'a str)> {
    let (parsed, length) = BrokenDownTime::parse_prefix(form, text).ok()?;
    let (date, rest) = (parsed.to_date().ok()?, text.get(length..)?);
    // `%y` would also take the 3 of `1/2/3`.
    let has_year = text[..length].contains(&format!("{:02}", date.year() % 100));
    (has_year && YEARS.contains(&date.year()) && !rest.starts_with(|c: char| c.is_ascii_digit()))
        .then_some((date, rest))
}

/// A date of seven or eight digits, as a spreadsheet drops a leading zero.
fn packed(text: &str, form: &str) -> Option<Moment> {
    let digits =
        (is_digits(text) && (7..=8).contains(&text.len())).then(|| format!("{text:0>8}"))?;
    let (date, _) = date(&digits, form)?;
    Some(Moment(date.duration_since(Date::ZERO).as_nanos()))
}

/// One of [`DATES`], and then perhaps a clock.
fn listed(text: &str) -> Option<Time> {
    let after_weekday = |form| {
        BrokenDownTime::parse_prefix(form, text).ok().and_then(|(_, length)| text.get(length..))
    };
    let has_word = text.starts_with(char::is_alphabetic);
    let rest = has_word.then(|| after_weekday("%A").or_else(|| after_weekday("%a"))).flatten();
    let text = rest.map_or(text, |rest| rest.trim_start_matches([',', ' ']));
    // Trying a form is slow, and the first sign rules out most.
    let first_sign = |text: &str| text.chars().find(|c| !c.is_ascii_alphanumeric() && *c != '%');
    let (mut dates, mut time) = (Dates::default(), None);
    for &(form, custom) in DATES.iter().filter(|(form, _)| first_sign(form) == first_sign(text)) {
        let Some((date, rest)) = date(text, form) else { continue };
        // Hungarian and Korean end a date with a dot, and a web server's log with a colon.
        let ending = if form.starts_with("%Y.") {
            "."
        } else if form.contains("/%b/") {
            ":"
        } else {
            ""
        };
        let rest = rest.strip_prefix(ending).unwrap_or(rest);
        if rest.starts_with(['.', ':', '/', '-']) || form == SHORT_DOTTED && rest.is_empty() {
            continue;
        }
        let Some(clock) = clock(rest.to_lowercase().trim_start_matches([',', ' '])) else {
            continue;
        };
        match custom {
            Some(custom) => dates[custom as usize] = Some(date),
            None => dates[..=Custom::Year as usize].fill(Some(date)),
        }
        time = Some(clock);
    }
    Some(Time::on(dates, &Pieces::parse(&time?).ok()?))
}

/// One time of a date and a clock that stand in two columns. A time that has a date already stays as it is.
pub(super) fn joined(date: &str, time: &str) -> String {
    /// A longer number is a time since 1970.
    const LONGEST_CLOCK: usize = 8;
    let is_whole = Time::parse(time).is_some_and(|own| {
        own.scale != Scale::Number
            || time.bytes().take_while(u8::is_ascii_digit).count() > LONGEST_CLOCK
    });
    if is_whole || date.is_empty() {
        return time.to_owned();
    }
    let date = match date.len() == "20240131".len() && is_digits(date) {
        true => format!("{}-{}-{}", &date[..4], &date[4..6], &date[6..]),
        false => date.to_owned(),
    };
    if is_digits(time) && (1..="221000".len()).contains(&time.len()) {
        let digits = format!("{time:0>6}");
        return format!("{date} {}:{}:{}", &digits[..2], &digits[2..4], &digits[4..]);
    }
    format!("{date} {time}").trim_end().to_owned()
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
            ("31/Jan/2024:21:05:00 +0000", Month),
            ("Wednesday, January 31, 2024 9:05 PM", Day),
            (&joined("20240131", "210500"), Day),
            (&joined("31.01.24", "21.05.00"), Day),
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
            "Jan 31 22:10:00",
            "31 Jan 22:10",
            "31-Jan 22.10",
            "08.08.34",
            "1/2/3",
        ] {
            assert!(Time::parse(text).is_none(), "{text}");
        }
        assert_eq!((moment("31/1/2024", Month), moment("1.5", Day)), (None, None));
    }
}
