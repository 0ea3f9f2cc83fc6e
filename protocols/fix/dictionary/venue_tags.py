"""User-defined tags. One line here adds a tag to its messages and to the XML dictionaries."""

from typing import Final

from protocols.fix.dictionary.field import (
    BOOLEAN,
    CHAR,
    FLOAT,
    INT,
    MULTIPLE,
    PRICE,
    QTY,
    STRING,
    Field,
)

ORDERS: Final = "D G 8"  # new orders, replaces, and the reports that echo them

VENUE_FIELDS: Final = [
    # Nasdaq and BX
    Field(8020, "DisplayRange", QTY, on=ORDERS),
    Field(9140, "Display", CHAR, "A B I L M N O P Q R T W Y d m n", on=ORDERS),
    Field(9355, "CrossTradeFlag", CHAR, "A C E H N O R S", on=ORDERS),
    Field(9391, "DisplayPegInst", CHAR, "I M P Q R", on=ORDERS),
    Field(9392, "DisplayPrice", PRICE, on=ORDERS),
    Field(9396, "DisplayPegDifference", FLOAT, on=ORDERS),
    Field(9882, "LiquidityFlag", STRING, on="8"),
    Field(9883, "BBOWeightIndicator", CHAR, "0 1 2 3 N S", on="8"),
    Field(20006, "CustomerType", CHAR, on=ORDERS),
    Field(22202, "PurgeRequestType", CHAR, "1 2 3", on="PQ PR"),
    Field(22203, "PurgeResponse", STRING, on="PR"),
    # Nasdaq lists these, but we do not know what they mean.
    Field(9395, "Nasdaq9395", STRING, on=ORDERS),
    Field(20007, "Nasdaq20007", STRING, on="8"),
    Field(20107, "Nasdaq20107", STRING, on="D 8 PQ PR"),
    Field(21002, "Nasdaq21002", STRING, on="D"),
    Field(22204, "Nasdaq22204", STRING, on="8"),
    # EDGA. Tags 9622 and 20101 are ours; NYSE MKT uses 7928 too.
    Field(7928, "PreventMatch", STRING, on=ORDERS),
    Field(9303, "RoutingInst", STRING, "A B K P R S", on=ORDERS),
    Field(9350, "RoutDeliveryMethod", STRING, "RTF RTI", on=ORDERS),
    Field(9400, "RoutStrategy", STRING, on=ORDERS),
    Field(9479, "DisplayIndicator", CHAR, "I M P R S V h m r v", on=ORDERS),
    Field(9622, "DiscretionAmount", PRICE, on=ORDERS),
    Field(9732, "AttributedQuote", CHAR, "N Y", on=ORDERS),
    Field(20101, "Remainder", CHAR, "A B C", on=ORDERS),
    # NYSE MKT. Tags 9801 to 9809 are ours.
    Field(9487, "RoutingInstruction", MULTIPLE, "CO DNS ISO SOC", on=ORDERS),
    Field(9578, "BillingIndicator", STRING, on="8"),
    Field(9801, "InterestType", CHAR, "C D E G", on=ORDERS),
    Field(9802, "PegBound", PRICE, on=ORDERS),
    Field(9803, "PegMinQty", QTY, on=ORDERS),
    Field(9804, "DiscretionQty", QTY, on=ORDERS),
    Field(9805, "DiscretionMinQty", QTY, on=ORDERS),
    Field(9806, "DiscretionCountsAway", BOOLEAN, on=ORDERS),
    Field(9807, "AuctionOnly", CHAR, "C O", on=ORDERS),
    Field(9808, "ExcludeDMM", BOOLEAN, on=ORDERS),
    Field(9809, "RetailModifier", BOOLEAN, on=ORDERS),
    # Ours, on every venue
    Field(20201, "MatchNumber", INT, on="8"),
    Field(20202, "RankedPrice", PRICE, on="8"),
    Field(20203, "DisplayedPrice", PRICE, on="8"),
    Field(20204, "ReasonCode", CHAR, on="8 9"),
    Field(20205, "ActivateAt", CHAR, "C", on=ORDERS),
    Field(20206, "OffBook", CHAR, "A H", on="8"),
    Field(20207, "LeaveQty", QTY, on="F"),
]

# Those that change how an order trades. A retail designation (20006) only changes its fee.
FEATURE_TAGS: Final = [f.tag for f in VENUE_FIELDS if "G" in f.on and f.tag not in (9395, 20006)]
