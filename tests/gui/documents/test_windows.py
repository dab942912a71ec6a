"""Kept runs, under Windows' coarse clock and its virus scanner."""

from types import SimpleNamespace

from gui.documents import run_store


def test_runs_made_within_one_tick_of_the_clock_keep_their_order(monkeypatch):
    monkeypatch.setattr(run_store, "time", SimpleNamespace(time_ns=lambda: 1_800_000_000 * 10**9))
    keys = [run_store.new_key() for _ in range(20)]
    assert keys == sorted(keys)


def test_a_run_is_removed_once_the_scanner_lets_go(locks, tmp_path):
    store = run_store.RunStore(tmp_path)
    store.folder_of("case").mkdir()
    (store.folder_of("case") / "key.zip").touch()
    locks.hold("key.zip", tries=2)
    store.remove("case", "key")
    assert not list(tmp_path.iterdir())
