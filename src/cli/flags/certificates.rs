//! Where certificates are kept.

use std::path::PathBuf;

use clap::{Args, ValueHint};

#[derive(Args)]
pub(crate) struct CertificateFlags {
    /// Keep the certificate of the one instance
    #[arg(long, value_name = "FILE", conflicts_with = "cert_dir")]
    pub(crate) cert: Option<PathBuf>,
    /// Keep each instance's certificate in this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, hide_short_help = true)]
    pub(crate) cert_dir: Option<PathBuf>,
}
