"""`python -m dagasp FILES`. Embedded scripts run in this module, so it must not define a `main`."""

if __name__ == "__main__":
    from ._imports import without_working_folder as _without_working_folder

    with _without_working_folder():
        from ._launcher import run as _run

    _run()
