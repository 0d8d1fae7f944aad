//! Running the command in a folder of its own.

use serde_json::Value as Json;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A path from the top of the repository.
pub fn in_project(path: &str) -> PathBuf {
    // Under Wine this adds the drive, which is not that of the temporary folders.
    std::path::absolute(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

/// The files with this extension in one of the repository's folders, in order.
pub fn project_files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    paths
}

/// A temporary folder, which is the command's working folder and holds its history too.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Done {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A new folder with one file in it.
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names of what is in it, hidden ones too, in order.
    pub fn list(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quadra-under-test"));
        command.args(arguments).current_dir(self.0.path()).env("QUADRA_STATE", self.path(".state"));
        command
    }

    pub fn quadra(&self, arguments: &[&str]) -> Done {
        self.piped(arguments, "")
    }

    /// Runs the command with this standard input.
    pub fn piped(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Done {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        // The command may end without reading it all.
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Done { status: output.status.code().unwrap_or_else(|| panic!("killed by a signal: {err}")), out, err }
    }
}

impl Done {
    pub fn json(&self) -> Json {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }
}

/// What `quadra run --json` prints for a script, with further arguments.
pub fn run_json(script: impl AsRef<[u8]>, arguments: &[&str]) -> Json {
    Folder::with("model.csg", script).quadra(&[&["run", "model.csg", "--json"], arguments].concat()).json()
}

/// Asserts that two numbers, or two nests of lists of them, agree.
#[track_caller]
pub fn assert_near(got: &Json, wanted: impl Into<Json>, tolerance: f64) {
    fn agree(got: &Json, wanted: &Json, tolerance: f64) -> bool {
        match (got.as_array(), wanted.as_array()) {
            (Some(a), Some(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b, tolerance)),
            _ => got.as_f64().zip(wanted.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= tolerance),
        }
    }
    let wanted = wanted.into();
    assert!(agree(got, &wanted, tolerance), "got {got}, wanted {wanted}");
}

/// Asserts that a page of the docs has this text. With `QUADRA_BLESS` set, it is given the text first.
#[track_caller]
pub fn assert_page(page: &str, text: &str) {
    if std::env::var_os("QUADRA_BLESS").is_some() {
        std::fs::write(in_project(page), text).unwrap();
    }
    let old = std::fs::read_to_string(in_project(page)).unwrap();
    let difference = old.lines().zip(text.lines()).find(|(old, new)| old != new);
    assert!(
        old.lines().eq(text.lines()),
        "{page} is stale at {difference:?}: run this test with QUADRA_BLESS=1, and read the change"
    );
}

/// Asserts that a Python file of the repository runs well, with the command in `QUADRA`. Without `module`, it is skipped.
#[track_caller]
pub fn assert_python(module: &str, flags: &[&str], file: &str) {
    if !Command::new("python3")
        .args(["-c", &format!("import {module}")])
        .output()
        .is_ok_and(|done| done.status.success())
    {
        return eprintln!("skipped: needs `pip install {module}`");
    }
    let mut python = Command::new("python3");
    python.arg("-B").args(flags).arg(in_project(file)).env("QUADRA", env!("CARGO_BIN_EXE_quadra-under-test"));
    let done = python.output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&[done.stdout, done.stderr].concat()));
}

/// A seeded source of numbers below a given count.
pub fn dice(mut seed: u64) -> impl FnMut(usize) -> usize {
    move |count| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % count
    }
}

/// A seeded source of numbers between two given ones.
pub fn uniform(seed: u64) -> impl FnMut(f64, f64) -> f64 {
    let mut dice = dice(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    move |low, high| low + (high - low) * dice(1 << 30) as f64 / f64::from(1 << 30)
}

/// So many seeds, times `QUADRA_SEEDS`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("QUADRA_SEEDS").ok().and_then(|times| times.parse().ok()).unwrap_or(1)
}
