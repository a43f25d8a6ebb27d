from spca_core.ui.shell import ensure_shell

ensure_shell()
