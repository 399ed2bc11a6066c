//! The stages that the progress bar shows.

use indicatif::ProgressBar;

pub fn begin(progress: &ProgressBar, stage: &'static str, steps: u64) {
    progress.reset();
    progress.set_length(steps);
    progress.set_message(stage);
}
