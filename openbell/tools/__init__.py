"""The load tester, the decoder and the scenario runner."""
