"""`python -m dagasp FILES`. Embedded scripts run in this module, so it must not define a `main`."""

if __name__ == "__main__":
    from ._application import run as _run

    _run()
