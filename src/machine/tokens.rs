//! The tokens of guards and actions. Any text has some, so that what is outside the language can be told apart.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    /// A word that begins with a digit.
    Number(&'a str),
    /// What stands between quotes.
    Text(&'a str),
    Sign(&'a str),
}

/// The longest first.
const SIGNS: &str = "=== !== <<= >>= == != <= >= && || := += -= *= /= %= |= &= ^= ++ -- => ??";

pub(super) fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || "_$.".contains(c)
}

/// A line break is a sign.
pub(super) fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
        let Some(first) = text.chars().next() else { return tokens };
        let word = &text[..text.find(|c| !is_name_part(c)).unwrap_or(text.len())];
        let quoted = "'\"".contains(first).then(|| text[1..].split_once(first)).flatten();
        let (token, length) = match quoted {
            // An escape would need the rules of some one language.
            Some((inside, _)) if inside.contains('\\') => (Token::Sign("\\"), inside.len() + 2),
            Some((inside, _)) => (Token::Text(inside), inside.len() + 2),
            None if first.is_ascii_digit() => (Token::Number(word), word.len()),
            None if !word.is_empty() => (Token::Name(word), word.len()),
            None => {
                let long = SIGNS.split(' ').find(|sign| text.starts_with(sign));
                let sign = long.unwrap_or(&text[..first.len_utf8()]);
                (Token::Sign(sign), sign.len())
            }
        };
        tokens.push(token);
        text = &text[length..];
    }
}

/// Each token's place and how many brackets are open around it. A bracket is outside its own pair.
pub(super) fn depths<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = (usize, Token<'a>, usize)> {
    tokens.iter().enumerate().scan(0usize, |depth, (place, &token)| {
        *depth = depth.saturating_sub(usize::from(matches!(token, Token::Sign(")" | "]" | "}"))));
        let own = *depth;
        *depth += usize::from(matches!(token, Token::Sign("(" | "[" | "{")));
        Some((place, token, own))
    })
}

/// The stretches between those tokens outside brackets that `parts` picks by their layouts.
pub(super) fn split<'t, 'a>(
    tokens: &'t [Token<'a>],
    parts: impl Fn(usize) -> bool,
) -> Vec<&'t [Token<'a>]> {
    let cuts = depths(tokens).filter(|it| it.2 == 0 && parts(it.0)).map(|it| it.0);
    let mut start = 0;
    cuts.chain([tokens.len()])
        .map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end])
        .collect()
}

/// What stands inside one pair of brackets that encloses all of `tokens`.
pub(super) fn enclosed<'t, 'a>(
    tokens: &'t [Token<'a>],
    open: &str,
    close: &str,
) -> Option<&'t [Token<'a>]> {
    let inside =
        tokens.get(1..tokens.len().checked_sub(1)?).filter(|_| tokens[0] == Token::Sign(open))?;
    let is_closed = tokens.last() == Some(&Token::Sign(close));
    (is_closed && depths(tokens).filter(|it| it.2 == 0).count() == 2).then_some(inside)
}
