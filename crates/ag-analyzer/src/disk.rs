//! The one place that reads grammar files, in whatever encoding they were saved.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use ag_ide::{Contents, Disk, Notation, limits, normalize};
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A walk of a home folder, opened by mistake, must end.
const MOST_ENTRIES: usize = 500_000;

pub(crate) struct RealDisk;

impl Disk for RealDisk {
    fn read(&self, path: &Path) -> Contents {
        match read(path) {
            Ok((text, _)) => Contents::Text(text),
            Err(error) => match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Contents::Missing,
                io::ErrorKind::FileTooLarge => Contents::TooLarge,
                _ => Contents::Unreadable(error.to_string()),
            },
        }
    }

    fn list(&self, folder: &Path, deep: bool) -> Vec<PathBuf> {
        let mut walk = ignore::WalkBuilder::new(folder);
        walk.git_global(false).parents(false).follow_links(true).max_depth((!deep).then_some(1));
        walk.filter_entry(|entry| entry.file_name() != "node_modules");
        let mut walk = walk.build();
        let entries = walk.by_ref().take(MOST_ENTRIES).flatten();
        let files = entries.filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file()));
        let relevant = files.filter(|entry| Notation::is_relevant(entry.path()));
        let found = relevant.map(|entry| self.resolve(entry.path())).collect();
        if walk.next().is_some() {
            let folder = folder.display();
            tracing::warn!("only the first {MOST_ENTRIES} entries of `{folder}` are searched");
        }
        found
    }

    /// Follows links to folders. A link to a file keeps its own name, which tells its notation,
    /// and its own folder, where its includes are looked for.
    fn resolve(&self, path: &Path) -> PathBuf {
        match path.parent().zip(path.file_name()) {
            Some((folder, name)) => real_folder(folder).join(name),
            None => normalize(path),
        }
    }
}

pub(crate) fn link_target(file: &Path) -> Option<PathBuf> {
    file.is_symlink().then(|| dunce::canonicalize(file).ok())?
}

pub(crate) fn real_folder(folder: &Path) -> PathBuf {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let real = |above: &Path| {
        let real = dunce::canonicalize(above).ok()?;
        Some(real.join(folder.strip_prefix(above).ok()?))
    };
    let absolute = || std::path::absolute(folder).ok();
    normalize(&folder.ancestors().find_map(real).or_else(absolute).unwrap_or(folder.to_owned()))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8 {
        mark: bool,
    },
    Utf16 {
        big_endian: bool,
        mark: bool,
    },
    /// As Windows extends it, which is what files that claim to be Latin-1 hold.
    Latin1,
    /// UTF-8 with stray bytes of Latin-1, as two editors leave a file.
    Mixed,
}

pub(crate) fn read(path: &Path) -> io::Result<(String, Encoding)> {
    // Opening a pipe would wait for a writer.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    read_from(File::open(path)?)
}

pub(crate) fn read_from(source: impl Read) -> io::Result<(String, Encoding)> {
    let mut bytes = vec![];
    source.take(limits::FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_SIZE {
        let why = format!("it is larger than {} MiB", limits::FILE_SIZE >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, why));
    }
    decode(&bytes).ok_or_else(|| io::Error::other("it is not text in UTF-8, UTF-16 or Latin-1"))
}

fn decode(bytes: &[u8]) -> Option<(String, Encoding)> {
    let (encoding, body) = match bytes {
        [0xEF, 0xBB, 0xBF, body @ ..] => (Encoding::Utf8 { mark: true }, body),
        [0xFE, 0xFF, body @ ..] => (Encoding::Utf16 { big_endian: true, mark: true }, body),
        [0xFF, 0xFE, body @ ..] => (Encoding::Utf16 { big_endian: false, mark: true }, body),
        _ => (unmarked_encoding(bytes), bytes),
    };
    let decoder = match encoding {
        Encoding::Utf8 { .. } => encoding_rs::UTF_8,
        Encoding::Utf16 { big_endian: true, .. } => UTF_16BE,
        Encoding::Utf16 { big_endian: false, .. } => UTF_16LE,
        Encoding::Latin1 => WINDOWS_1252,
        Encoding::Mixed => {
            let stray = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
            let parts = body.utf8_chunks().flat_map(|it| [it.valid().into(), stray(it.invalid())]);
            return (!body.contains(&0)).then(|| (parts.collect(), encoding));
        }
    };
    let text = decoder.decode_without_bom_handling_and_without_replacement(body)?;
    (!text.contains('\0')).then(|| (text.into_owned(), encoding))
}

fn unmarked_encoding(bytes: &[u8]) -> Encoding {
    // A grammar is mostly ASCII, so in UTF-16 most of every second byte is zero.
    let mostly_zero = |first: usize| {
        4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len()
    };
    if bytes.contains(&0) && (mostly_zero(0) || mostly_zero(1)) {
        Encoding::Utf16 { big_endian: mostly_zero(0), mark: false }
    } else if str::from_utf8(bytes).is_ok() {
        Encoding::Utf8 { mark: false }
    } else if is_mostly_utf8(bytes) {
        Encoding::Mixed
    } else {
        Encoding::Latin1
    }
}

/// Latin-1 seldom forms a sequence of UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let wide = bytes.utf8_chunks().flat_map(|it| it.valid().chars()).filter(|it| !it.is_ascii());
    wide.count() >= bytes.utf8_chunks().filter(|it| !it.invalid().is_empty()).count()
}

pub(crate) fn encode(text: &str, encoding: Encoding) -> io::Result<Vec<u8>> {
    let marked = |mark: bool| if mark { format!("\u{FEFF}{text}") } else { text.to_owned() };
    match encoding {
        Encoding::Utf8 { mark } => Ok(marked(mark).into_bytes()),
        Encoding::Utf16 { big_endian, mark } => {
            let order = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
            Ok(marked(mark).encode_utf16().flat_map(order).collect())
        }
        Encoding::Mixed => Err(io::Error::other("it mixes UTF-8 and Latin-1")),
        Encoding::Latin1 => {
            let (bytes, _, lost_some) = WINDOWS_1252.encode(text);
            let kept = (!lost_some).then(|| bytes.into_owned());
            kept.ok_or_else(|| io::Error::other("its encoding lacks a character"))
        }
    }
}

/// The one that the text has first.
pub(crate) fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// The file holds either its old text or the new, whatever happens. Links and permissions stay.
pub(crate) fn replace(path: &Path, text: &str, encoding: Encoding) -> io::Result<()> {
    let bytes = encode(text, encoding)?;
    let path = dunce::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    let permissions = metadata.permissions();
    if permissions.readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(&bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Anyone may choose among their own groups, but only root may give a file away.
        _ = fchown(&draft, None, Some(metadata.gid()));
        _ = fchown(&draft, Some(metadata.uid()), None);
    }
    draft.as_file().set_permissions(permissions)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_recognized_and_written_back() {
        let text = "Größe -> \"é\" // ×\r\n";
        let mut encodings = vec![Encoding::Latin1];
        for mark in [false, true] {
            encodings.push(Encoding::Utf8 { mark });
            encodings.extend([false, true].map(|big_endian| Encoding::Utf16 { big_endian, mark }));
        }
        for encoding in encodings {
            assert_eq!(decode(&encode(text, encoding).unwrap()), Some((text.to_owned(), encoding)));
        }
    }

    #[test]
    fn a_stray_byte_does_not_spoil_the_rest() {
        let bytes = ["S → ε // caf".as_bytes(), b"\xE9"].concat();
        assert_eq!(decode(&bytes), Some(("S → ε // café".to_owned(), Encoding::Mixed)));
    }

    #[test]
    fn binary_files_are_not_text() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), None);
        assert_eq!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), None);
    }
}
