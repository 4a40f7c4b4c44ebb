"""Counts the results in a Meson test log. usage: tally.py TESTLOG.JSON STATUS-OF-THE-RUN"""
import json
import re
import sys
from pathlib import Path
from typing import Any

# CMocka and unittest exit with 0 after they have skipped a case, or have found none.
NOT_RUN = re.compile(r"^\[  SKIPPED \]|^OK \(.*skipped=|^Ran 0 tests|\] 0 test\(s\) run", re.M)


def has_passed(record: dict[str, Any]) -> bool:
    output = record.get("stdout", "") + "\n" + record.get("stderr", "")
    return record["result"] in ("OK", "EXPECTEDFAIL") and not NOT_RUN.search(output)


def main() -> int:
    log, status = Path(sys.argv[1]), int(sys.argv[2])
    lines = log.read_text(encoding="utf-8").split("\n") if log.exists() else []
    records = [json.loads(line) for line in lines if line]
    failures = [record["name"] for record in records if not has_passed(record)]
    passed = len(records) - len(failures)
    if not failures and (status != 0 or not records):
        failures.append("the installation, the build or the choice of tests")
    for name in failures:
        print(f"failed or skipped: {name}")
    print(f"{passed} passed, {len(failures)} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
