//! Files' URIs, in each of the forms that RFC 8089 allows and that editors send.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A script that is in no file, such as one that is not yet saved, has its URI for a name.
pub fn path_of(uri: &str) -> PathBuf {
    let path = parse(uri, cfg!(windows)).unwrap_or_else(|| uri.into());
    // Outside Windows there are no shares, and a host can only be this machine under its own name.
    let local = path.strip_prefix("//").and_then(|rest| Some(&rest[rest.find('/')?..]));
    local.filter(|_| !Path::new(&path).parent().is_some_and(Path::exists)).unwrap_or(&path).into()
}

pub fn of_path(path: &Path) -> String {
    write(&path.to_string_lossy(), cfg!(windows))
}

fn parse(uri: &str, is_windows: bool) -> Option<String> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = percent_decode_str(rest).decode_utf8_lossy();
    let after_host = |rest: &str| rest.find('/').unwrap_or(rest.len());
    let (host, path) = rest.strip_prefix("//").map_or(("", &*rest), |rest| rest.split_at(after_host(rest)));
    let path = match host {
        _ if host.is_empty() || host.eq_ignore_ascii_case("localhost") => path.to_owned(),
        _ => format!("//{host}{path}"),
    };
    if !is_windows {
        return Some(path);
    }
    let bare = path.trim_start_matches('/');
    let path = match bare.as_bytes() {
        [drive, b':' | b'|', ..] if drive.is_ascii_alphabetic() => format!("{}:{}", char::from(*drive), &bare[2..]),
        _ if path.starts_with("//") => format!("//{bare}"),
        _ => path,
    };
    Some(path.replace('/', r"\"))
}

fn write(path: &str, is_windows: bool) -> String {
    let path = if is_windows { crate::document::plain(path).replace('\\', "/") } else { path.to_owned() };
    let start = match path.as_bytes() {
        [b'/', b'/', ..] => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{start}{}", utf8_percent_encode(&path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::{parse, write};

    #[test]
    fn every_form_of_a_local_file_gives_its_path() {
        for uri in
            ["file:///a%20b/p.csg", "file:/a%20b/p.csg", "file://localhost/a%20b/p.csg", "FILE://LOCALHOST/a b/p.csg"]
        {
            assert_eq!(parse(uri, false).unwrap(), "/a b/p.csg");
        }
        for uri in
            ["file:///c%3A/p.csg", "file:/c:/p.csg", "file:c:/p.csg", "file://c:/p.csg", "file://localhost/c|/p.csg"]
        {
            assert_eq!(parse(uri, true).unwrap(), r"c:\p.csg");
        }
        assert_eq!(parse("untitled:Untitled-1", false), None);
    }

    #[test]
    fn a_share_keeps_its_host() {
        for uri in ["file://host/share/p.csg", "file:////host/share/p.csg", "file://///host/share/p.csg"] {
            assert_eq!(parse(uri, true).unwrap(), r"\\host\share\p.csg");
        }
        assert_eq!(write(r"\\?\UNC\host\share\p.csg", true), "file://host/share/p.csg");
        assert_eq!(write(r"\\?\C:\a b\p.csg", true), "file:///C%3A/a%20b/p.csg");
    }
}
