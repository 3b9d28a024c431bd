"""The records that the book's tables are made from."""


def _names(database: str, records: str) -> list[str]:
    return [f"{database}/{record}" for record in records.split()]


MITDB = _names(
    "mitdb",
    """100 101 102 103 104 105 106 107 108 109 111 112 113 114 115 116 117 118 119 121 122 123 124
    200 201 202 203 205 207 208 209 210 212 213 214 215 217 219 220 221 222 223 228 230 231 232
    233 234""",
)
QTDB = _names(
    "qtdb",
    """sel102 sel16265 sel16273 sel16483 sel16773 sel16795 sel17453 sel231 sel302 sel307 sel31
    sel41 sel51 sel803 sel811 sel821 sel847 sel872 sele0106 sele0110 sele0114 sele0124 sele0129
    sele0136 sele0203 sele0211 sele0405 sele0509 sele0604 sele0607 sele0704""",
)
LUDB = [f"ludb/{number}" for number in range(10, 201, 10)]
LUDB_LEADS = ("i", "ii", "v2", "v5")
EVERYTHING = ["nstdb/bw", *LUDB, *MITDB, *QTDB]
