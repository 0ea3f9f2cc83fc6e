"""Faults on demand. This package applies those on connections and packets; core, the rest."""
