"""The standard tags that matter to an equities venue.

A field's values include those that a venue defines but rejects here. The dialects' tables add the
values that they give a meaning.
"""

from typing import Final

from protocols.fix.dictionary.field import (
    AMT,
    BOOLEAN,
    CHAR,
    DATA,
    DATE,
    FLOAT,
    INT,
    LENGTH,
    MULTIPLE,
    NUMINGROUP,
    PRICE,
    QTY,
    SEQNUM,
    STRING,
    TIMESTAMP,
    Field,
)
from protocols.fix.values import FIX42, FIX44

# Every tag that each version defines, whether or not it is described below.
DEFINED_TAGS: Final = {
    FIX42: frozenset(range(1, 447)) - {101, 220, 221, 222, *range(224, 231), *range(232, 262)},
    FIX44: frozenset(range(1, 957))
    - {20, 24, 46, 47, 51, 76, 86, 92, 101, 105, 109, 125, 166, *range(173, 188), 204, 205, 219}
    - {261, 314, 319, 370, 439, 440, 449, 450, 465, 653, 685, 809, 831},
}

_EXEC_INSTS: Final = (
    "0 1 2 3 4 5 6 7 8 9 A B C D E F G H I J K L M N O P Q R S T U V W X Y Z a b c d e f o y"
)
_SECURITY_TYPES_42: Final = """
    ? BA CB CD CMO CORP CP CPP CS FHA FHL FN FOR FUT GN GOVT IET MF MIO MPO MPP MPT MUNI NONE OPT
    PS RP RVRP SL TD USTB WAR ZOO
"""
_SECURITY_TYPES_44: Final = """
    ? ABS AMENDED AN BA BN BOX BRADY BRIDGE BUYSELL CB CD CL CMBS CMO COFO COFP CORP CP CPP CS
    DEFLTED DINP DN DUAL EUCD EUCORP EUCP EUSOV EUSUPRA FAC FADN FOR FORWARD FUT GO IET LOFC LQN
    MATURED MBS MF MIO MLEG MPO MPP MPT MT MTN NONE ONITE OPT PEF PFAND PN PS PZFJ RAN REPLACD
    REPO RETIRED REV RVLV RVLVTRM SECLOAN SECPLEDGE SPCLA SPCLO SPCLT STN STRUCT SUPRA SWING TAN
    TAXA TBA TBILL TBOND TCAL TD TECP TERM TINT TIPS TNOTE TPRN TRAN UST USTB VRDN WAR WITHDRN XCN
    XLINKD YANK YCD
"""
_SIDES: Final = "1 2 3 4 5 6 7 8 9"
# FIX 4.4 dropped 5 and B, on close. They stay, so that an order reads the same in both versions.
_ORD_TYPES: Final = "1 2 3 4 5 6 7 8 9 A B C D E F G H I P"
_STATES: Final = "0 1 2 3 4 5 6 7 8 9 A B C D E"


def _up_to(last: int) -> str:
    return " ".join([str(value) for value in range(last + 1)])


STANDARD_FIELDS: Final = [
    Field(1, "Account"),
    Field(6, "AvgPx", PRICE),
    Field(7, "BeginSeqNo", SEQNUM),
    Field(8, "BeginString"),
    Field(9, "BodyLength", LENGTH),
    Field(10, "CheckSum"),
    Field(11, "ClOrdID"),
    Field(12, "Commission", AMT),
    Field(13, "CommType", CHAR, "1 2 3", "1 2 3 4 5 6", closed=True),
    Field(14, "CumQty", QTY),
    Field(15, "Currency"),
    Field(16, "EndSeqNo", SEQNUM),
    Field(17, "ExecID"),
    Field(18, "ExecInst", MULTIPLE, _EXEC_INSTS),
    Field(19, "ExecRefID"),
    Field(20, "ExecTransType", CHAR, "0 1 2 3"),
    Field(21, "HandlInst", CHAR, "1 2 3", closed=True),
    Field(22, "SecurityIDSource"),
    Field(23, "IOIID"),
    Field(29, "LastCapacity", CHAR, "1 2 3 4"),
    Field(30, "LastMkt"),
    Field(31, "LastPx", PRICE),
    Field(32, "LastQty", QTY),
    Field(34, "MsgSeqNum", SEQNUM),
    Field(35, "MsgType"),
    Field(36, "NewSeqNo", SEQNUM),
    Field(37, "OrderID"),
    Field(38, "OrderQty", QTY),
    Field(39, "OrdStatus", CHAR, _STATES, "0 1 2 3 4 6 7 8 9 A B C D E"),
    Field(40, "OrdType", CHAR, _ORD_TYPES, _ORD_TYPES + " J K L M", closed=True),
    Field(41, "OrigClOrdID"),
    Field(43, "PossDupFlag", BOOLEAN),
    Field(44, "Price", PRICE),
    Field(45, "RefSeqNum", SEQNUM),
    Field(47, "Rule80A", CHAR),
    Field(48, "SecurityID"),
    Field(49, "SenderCompID"),
    Field(50, "SenderSubID"),
    Field(52, "SendingTime", TIMESTAMP),
    Field(54, "Side", CHAR, _SIDES, _SIDES + " A B C D E F G", closed=True),
    Field(55, "Symbol"),
    Field(56, "TargetCompID"),
    Field(57, "TargetSubID"),
    Field(58, "Text"),
    Field(59, "TimeInForce", CHAR, "0 1 2 3 4 5 6 7 E"),
    Field(60, "TransactTime", TIMESTAMP),
    Field(63, "SettlType", CHAR, _up_to(9), closed=True),
    Field(64, "SettlDate", DATE),
    Field(65, "SymbolSfx"),
    Field(66, "ListID"),
    Field(75, "TradeDate", DATE),
    Field(76, "ExecBroker"),
    Field(77, "PositionEffect", CHAR, "C O", "C F O R", closed=True),
    Field(78, "NoAllocs", NUMINGROUP),
    Field(79, "AllocAccount"),
    Field(80, "AllocQty", QTY),
    Field(81, "ProcessCode", CHAR, _up_to(6), closed=True),
    Field(89, "Signature", DATA),
    Field(90, "SecureDataLen", LENGTH),
    Field(91, "SecureData", DATA),
    Field(93, "SignatureLength", LENGTH),
    Field(95, "RawDataLength", LENGTH),
    Field(96, "RawData", DATA),
    Field(97, "PossResend", BOOLEAN),
    Field(98, "EncryptMethod", INT, "0", closed=True),
    Field(99, "StopPx", PRICE),
    Field(100, "ExDestination"),
    Field(102, "CxlRejReason", INT, "0 1 2 3", _up_to(6) + " 99"),
    Field(103, "OrdRejReason", INT, _up_to(8), _up_to(15) + " 99"),
    Field(106, "Issuer"),
    Field(107, "SecurityDesc"),
    Field(108, "HeartBtInt", INT),
    Field(109, "ClientID"),
    Field(110, "MinQty", QTY),
    Field(111, "MaxFloor", QTY),
    Field(112, "TestReqID"),
    Field(114, "LocateReqd", BOOLEAN),
    Field(115, "OnBehalfOfCompID"),
    Field(116, "OnBehalfOfSubID"),
    Field(117, "QuoteID"),
    Field(120, "SettlCurrency"),
    Field(121, "ForexReq", BOOLEAN),
    Field(122, "OrigSendingTime", TIMESTAMP),
    Field(123, "GapFillFlag", BOOLEAN),
    Field(126, "ExpireTime", TIMESTAMP),
    Field(128, "DeliverToCompID"),
    Field(129, "DeliverToSubID"),
    Field(140, "PrevClosePx", PRICE),
    Field(141, "ResetSeqNumFlag", BOOLEAN),
    Field(142, "SenderLocationID"),
    Field(143, "TargetLocationID"),
    Field(144, "OnBehalfOfLocationID"),
    Field(145, "DeliverToLocationID"),
    Field(150, "ExecType", CHAR, _STATES, "0 3 4 5 6 7 8 9 A B C D E F G H I"),
    Field(151, "LeavesQty", QTY),
    Field(152, "CashOrderQty", QTY),
    Field(167, "SecurityType", STRING, _SECURITY_TYPES_42, _SECURITY_TYPES_44, closed=True),
    Field(168, "EffectiveTime", TIMESTAMP),
    Field(198, "SecondaryOrderID"),
    Field(207, "SecurityExchange"),
    Field(210, "MaxShow", QTY),
    Field(211, "PegDifference", FLOAT),
    Field(212, "XmlDataLen", LENGTH),
    Field(213, "XmlData", DATA),
    Field(325, "UnsolicitedIndicator", BOOLEAN),
    Field(336, "TradingSessionID"),
    Field(340, "TradSesStatus", INT, "1 2 3 4 5", _up_to(6)),
    Field(347, "MessageEncoding"),
    Field(354, "EncodedTextLen", LENGTH),
    Field(355, "EncodedText", DATA),
    Field(369, "LastMsgSeqNumProcessed", SEQNUM),
    Field(370, "OnBehalfOfSendingTime", TIMESTAMP),
    Field(371, "RefTagID", INT),
    Field(372, "RefMsgType"),
    Field(373, "SessionRejectReason", INT),
    Field(375, "ContraBroker"),
    Field(376, "ComplianceID"),
    Field(377, "SolicitedFlag", BOOLEAN),
    Field(378, "ExecRestatementReason", INT, _up_to(5), _up_to(10) + " 99"),
    Field(379, "BusinessRejectRefID"),
    Field(380, "BusinessRejectReason", INT, _up_to(5), _up_to(7)),
    Field(382, "NoContraBrokers", NUMINGROUP),
    Field(383, "MaxMessageSize", LENGTH),
    Field(384, "NoMsgTypes", NUMINGROUP),
    Field(385, "MsgDirection", CHAR, "R S", closed=True),
    Field(386, "NoTradingSessions", NUMINGROUP),
    Field(388, "DiscretionInst", CHAR, _up_to(5), _up_to(6), closed=True),
    Field(389, "DiscretionOffset", FLOAT),
    Field(432, "ExpireDate", DATE),
    Field(434, "CxlRejResponseTo", CHAR, "1 2"),
    Field(439, "ClearingFirm"),
    Field(440, "ClearingAccount"),
    Field(447, "PartyIDSource", CHAR, "1 2 3 4 5 6 7 8 9 A B C D E F G H I", closed=True),
    Field(448, "PartyID"),
    Field(452, "PartyRole", INT),
    Field(453, "NoPartyIDs", NUMINGROUP),
    Field(464, "TestMessageIndicator", BOOLEAN),
    Field(523, "PartySubID"),
    Field(526, "SecondaryClOrdID"),
    Field(528, "OrderCapacity", CHAR, "A G I P R W", closed=True),
    Field(529, "OrderRestrictions", MULTIPLE),
    Field(530, "MassCancelRequestType", CHAR, "1 2 3 4 5 6 7", closed=True),
    Field(531, "MassCancelResponse", CHAR, _up_to(7)),
    Field(532, "MassCancelRejectReason", STRING, _up_to(6) + " 99"),
    Field(533, "TotalAffectedOrders", INT),
    Field(534, "NoAffectedOrders", NUMINGROUP),
    Field(535, "AffectedOrderID"),
    Field(553, "Username"),
    Field(554, "Password"),
    Field(625, "TradingSessionSubID"),
    Field(789, "NextExpectedMsgSeqNum", SEQNUM),
    Field(790, "OrdStatusReqID"),
    Field(802, "NoPartySubIDs", NUMINGROUP),
    Field(803, "PartySubIDType", INT),
    Field(851, "LastLiquidityInd", INT, "1 2 3"),
]
