<fix type="FIX" major="4" minor="4" servicepack="0">
  <header>
    <field name="BeginString" required="Y" />
    <field name="BodyLength" required="Y" />
    <field name="MsgType" required="Y" />
    <field name="MsgSeqNum" required="Y" />
    <field name="SenderCompID" required="Y" />
    <field name="TargetCompID" required="Y" />
    <field name="SendingTime" required="Y" />
    <field name="PossDupFlag" required="N" />
    <field name="SenderSubID" required="N" />
    <field name="TargetSubID" required="N" />
    <field name="SecureDataLen" required="N" />
    <field name="SecureData" required="N" />
    <field name="PossResend" required="N" />
    <field name="OnBehalfOfCompID" required="N" />
    <field name="OnBehalfOfSubID" required="N" />
    <field name="OrigSendingTime" required="N" />
    <field name="DeliverToCompID" required="N" />
    <field name="DeliverToSubID" required="N" />
    <field name="SenderLocationID" required="N" />
    <field name="TargetLocationID" required="N" />
    <field name="OnBehalfOfLocationID" required="N" />
    <field name="DeliverToLocationID" required="N" />
    <field name="XmlDataLen" required="N" />
    <field name="XmlData" required="N" />
    <field name="MessageEncoding" required="N" />
    <field name="LastMsgSeqNumProcessed" required="N" />
  </header>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N" />
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y" />
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y" />
      <field name="EndSeqNo" required="Y" />
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y" />
      <field name="RefTagID" required="N" />
      <field name="RefMsgType" required="N" />
      <field name="SessionRejectReason" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N" />
      <field name="NewSeqNo" required="Y" />
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ExecID" required="Y" />
      <field name="ExecType" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="LeavesQty" required="Y" />
      <field name="CumQty" required="Y" />
      <field name="AvgPx" required="Y" />
      <field name="ClOrdID" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="ExecRefID" required="N" />
      <field name="SecondaryOrderID" required="N" />
      <field name="OrderQty" required="N" />
      <field name="LastQty" required="N" />
      <field name="LastPx" required="N" />
      <field name="LastMkt" required="N" />
      <field name="LastCapacity" required="N" />
      <field name="OrdType" required="N" />
      <field name="Price" required="N" />
      <field name="StopPx" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="PegDifference" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ExDestination" required="N" />
      <field name="LocateReqd" required="N" />
      <field name="Account" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="TransactTime" required="N" />
      <field name="TradeDate" required="N" />
      <field name="OrdRejReason" required="N" />
      <field name="ExecRestatementReason" required="N" />
      <group name="NoContraBrokers" required="N">
        <field name="ContraBroker" required="N" />
      </group>
      <field name="TradingSessionID" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
        <group name="NoPartySubIDs" required="N">
          <field name="PartySubID" required="N" />
          <field name="PartySubIDType" required="N" />
        </group>
      </group>
      <field name="SecondaryClOrdID" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="OrderRestrictions" required="N" />
      <field name="OrdStatusReqID" required="N" />
      <field name="LastLiquidityInd" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="Display" required="N" />
      <field name="CrossTradeFlag" required="N" />
      <field name="DisplayPegInst" required="N" />
      <field name="DisplayPrice" required="N" />
      <field name="DisplayPegDifference" required="N" />
      <field name="LiquidityFlag" required="N" />
      <field name="BBOWeightIndicator" required="N" />
      <field name="CustomerType" required="N" />
      <field name="Nasdaq9395" required="N" />
      <field name="Nasdaq20007" required="N" />
      <field name="Nasdaq20107" required="N" />
      <field name="Nasdaq22204" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="DiscretionAmount" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="Remainder" required="N" />
      <field name="RoutingInstruction" required="N" />
      <field name="BillingIndicator" required="N" />
      <field name="InterestType" required="N" />
      <field name="PegBound" required="N" />
      <field name="PegMinQty" required="N" />
      <field name="DiscretionQty" required="N" />
      <field name="DiscretionMinQty" required="N" />
      <field name="DiscretionCountsAway" required="N" />
      <field name="AuctionOnly" required="N" />
      <field name="ExcludeDMM" required="N" />
      <field name="RetailModifier" required="N" />
      <field name="MatchNumber" required="N" />
      <field name="RankedPrice" required="N" />
      <field name="DisplayedPrice" required="N" />
      <field name="ReasonCode" required="N" />
      <field name="ActivateAt" required="N" />
      <field name="OffBook" required="N" />
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="CxlRejResponseTo" required="Y" />
      <field name="CxlRejReason" required="N" />
      <field name="Account" required="N" />
      <field name="TransactTime" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <field name="ReasonCode" required="N" />
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y" />
      <field name="HeartBtInt" required="Y" />
      <field name="RawDataLength" required="N" />
      <field name="RawData" required="N" />
      <field name="ResetSeqNumFlag" required="N" />
      <field name="MaxMessageSize" required="N" />
      <group name="NoMsgTypes" required="N">
        <field name="RefMsgType" required="N" />
        <field name="MsgDirection" required="N" />
      </group>
      <field name="Username" required="N" />
      <field name="Password" required="N" />
      <field name="TestMessageIndicator" required="N" />
      <field name="NextExpectedMsgSeqNum" required="N" />
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="Price" required="N" />
      <field name="StopPx" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MaxShow" required="N" />
      <field name="PegDifference" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ExDestination" required="N" />
      <field name="LocateReqd" required="N" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="SettlType" required="N" />
      <field name="SettlDate" required="N" />
      <field name="CashOrderQty" required="N" />
      <field name="Currency" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="ForexReq" required="N" />
      <field name="PositionEffect" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
        <group name="NoPartySubIDs" required="N">
          <field name="PartySubID" required="N" />
          <field name="PartySubIDType" required="N" />
        </group>
      </group>
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="OrderRestrictions" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N" />
        <field name="TradingSessionSubID" required="N" />
      </group>
      <field name="TradeDate" required="N" />
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N" />
        <field name="AllocQty" required="N" />
      </group>
      <field name="ProcessCode" required="N" />
      <field name="PrevClosePx" required="N" />
      <field name="IOIID" required="N" />
      <field name="QuoteID" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="Display" required="N" />
      <field name="CrossTradeFlag" required="N" />
      <field name="DisplayPegInst" required="N" />
      <field name="DisplayPrice" required="N" />
      <field name="DisplayPegDifference" required="N" />
      <field name="CustomerType" required="N" />
      <field name="Nasdaq9395" required="N" />
      <field name="Nasdaq20107" required="N" />
      <field name="Nasdaq21002" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="DiscretionAmount" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="Remainder" required="N" />
      <field name="RoutingInstruction" required="N" />
      <field name="InterestType" required="N" />
      <field name="PegBound" required="N" />
      <field name="PegMinQty" required="N" />
      <field name="DiscretionQty" required="N" />
      <field name="DiscretionMinQty" required="N" />
      <field name="DiscretionCountsAway" required="N" />
      <field name="AuctionOnly" required="N" />
      <field name="ExcludeDMM" required="N" />
      <field name="RetailModifier" required="N" />
      <field name="ActivateAt" required="N" />
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="OrigClOrdID" required="Y" />
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrderID" required="N" />
      <field name="OrderQty" required="N" />
      <field name="CashOrderQty" required="N" />
      <field name="ListID" required="N" />
      <field name="Account" required="N" />
      <field name="TransactTime" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
        <group name="NoPartySubIDs" required="N">
          <field name="PartySubID" required="N" />
          <field name="PartySubIDType" required="N" />
        </group>
      </group>
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="LeaveQty" required="N" />
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="OrigClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="ListID" required="N" />
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="Price" required="N" />
      <field name="StopPx" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MaxShow" required="N" />
      <field name="PegDifference" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ExDestination" required="N" />
      <field name="LocateReqd" required="N" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="SettlType" required="N" />
      <field name="SettlDate" required="N" />
      <field name="CashOrderQty" required="N" />
      <field name="Currency" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="ForexReq" required="N" />
      <field name="PositionEffect" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
        <group name="NoPartySubIDs" required="N">
          <field name="PartySubID" required="N" />
          <field name="PartySubIDType" required="N" />
        </group>
      </group>
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="OrderRestrictions" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N" />
        <field name="TradingSessionSubID" required="N" />
      </group>
      <field name="TradeDate" required="N" />
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N" />
        <field name="AllocQty" required="N" />
      </group>
      <field name="DisplayRange" required="N" />
      <field name="Display" required="N" />
      <field name="CrossTradeFlag" required="N" />
      <field name="DisplayPegInst" required="N" />
      <field name="DisplayPrice" required="N" />
      <field name="DisplayPegDifference" required="N" />
      <field name="CustomerType" required="N" />
      <field name="Nasdaq9395" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="DiscretionAmount" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="Remainder" required="N" />
      <field name="RoutingInstruction" required="N" />
      <field name="InterestType" required="N" />
      <field name="PegBound" required="N" />
      <field name="PegMinQty" required="N" />
      <field name="DiscretionQty" required="N" />
      <field name="DiscretionMinQty" required="N" />
      <field name="DiscretionCountsAway" required="N" />
      <field name="AuctionOnly" required="N" />
      <field name="ExcludeDMM" required="N" />
      <field name="RetailModifier" required="N" />
      <field name="ActivateAt" required="N" />
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Account" required="N" />
      <field name="OrdStatusReqID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
        <group name="NoPartySubIDs" required="N">
          <field name="PartySubID" required="N" />
          <field name="PartySubIDType" required="N" />
        </group>
      </group>
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="SecurityDesc" required="N" />
    </message>
    <message name="TradingSessionStatus" msgtype="h" msgcat="app">
      <field name="TradingSessionID" required="Y" />
      <field name="TradSesStatus" required="Y" />
      <field name="UnsolicitedIndicator" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N" />
      <field name="RefMsgType" required="Y" />
      <field name="BusinessRejectRefID" required="N" />
      <field name="BusinessRejectReason" required="Y" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="MassCancelRequestType" required="Y" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="TradingSessionID" required="N" />
      <field name="TradingSessionSubID" required="N" />
      <field name="Symbol" required="N" />
      <field name="Side" required="N" />
      <field name="TransactTime" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="OrderMassCancelReport" msgtype="r" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="MassCancelRequestType" required="Y" />
      <field name="MassCancelResponse" required="Y" />
      <field name="ClOrdID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="MassCancelRejectReason" required="N" />
      <field name="TotalAffectedOrders" required="N" />
      <group name="NoAffectedOrders" required="N">
        <field name="OrigClOrdID" required="N" />
        <field name="AffectedOrderID" required="N" />
      </group>
      <field name="Symbol" required="N" />
      <field name="Side" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
  </messages>
  <trailer>
    <field name="SignatureLength" required="N" />
    <field name="Signature" required="N" />
    <field name="CheckSum" required="Y" />
  </trailer>
  <components />
  <fields>
    <field number="1" name="Account" type="STRING" />
    <field number="6" name="AvgPx" type="PRICE" />
    <field number="7" name="BeginSeqNo" type="SEQNUM" />
    <field number="8" name="BeginString" type="STRING" />
    <field number="9" name="BodyLength" type="LENGTH" />
    <field number="10" name="CheckSum" type="STRING" />
    <field number="11" name="ClOrdID" type="STRING" />
    <field number="12" name="Commission" type="AMT" />
    <field number="13" name="CommType" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
    </field>
    <field number="14" name="CumQty" type="QTY" />
    <field number="15" name="Currency" type="STRING" />
    <field number="16" name="EndSeqNo" type="SEQNUM" />
    <field number="17" name="ExecID" type="STRING" />
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="G" description="VALUE_G" />
      <value enum="H" description="VALUE_H" />
      <value enum="I" description="VALUE_I" />
      <value enum="J" description="VALUE_J" />
      <value enum="K" description="VALUE_K" />
      <value enum="L" description="VALUE_L" />
      <value enum="M" description="VALUE_M" />
      <value enum="N" description="VALUE_N" />
      <value enum="O" description="VALUE_O" />
      <value enum="P" description="VALUE_P" />
      <value enum="Q" description="VALUE_Q" />
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
      <value enum="T" description="VALUE_T" />
      <value enum="U" description="VALUE_U" />
      <value enum="V" description="VALUE_V" />
      <value enum="W" description="VALUE_W" />
      <value enum="X" description="VALUE_X" />
      <value enum="Y" description="VALUE_Y" />
      <value enum="Z" description="VALUE_Z" />
      <value enum="a" description="LOWER_A" />
      <value enum="b" description="LOWER_B" />
      <value enum="c" description="LOWER_C" />
      <value enum="d" description="LOWER_D" />
      <value enum="e" description="LOWER_E" />
      <value enum="f" description="LOWER_F" />
      <value enum="o" description="LOWER_O" />
      <value enum="y" description="LOWER_Y" />
    </field>
    <field number="19" name="ExecRefID" type="STRING" />
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
    </field>
    <field number="22" name="SecurityIDSource" type="STRING" />
    <field number="23" name="IOIID" type="STRING" />
    <field number="29" name="LastCapacity" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
    </field>
    <field number="30" name="LastMkt" type="STRING" />
    <field number="31" name="LastPx" type="PRICE" />
    <field number="32" name="LastQty" type="QTY" />
    <field number="34" name="MsgSeqNum" type="SEQNUM" />
    <field number="35" name="MsgType" type="STRING" />
    <field number="36" name="NewSeqNo" type="SEQNUM" />
    <field number="37" name="OrderID" type="STRING" />
    <field number="38" name="OrderQty" type="QTY" />
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="G" description="VALUE_G" />
      <value enum="H" description="VALUE_H" />
      <value enum="I" description="VALUE_I" />
      <value enum="P" description="VALUE_P" />
      <value enum="J" description="VALUE_J" />
      <value enum="K" description="VALUE_K" />
      <value enum="L" description="VALUE_L" />
      <value enum="M" description="VALUE_M" />
    </field>
    <field number="41" name="OrigClOrdID" type="STRING" />
    <field number="43" name="PossDupFlag" type="BOOLEAN" />
    <field number="44" name="Price" type="PRICE" />
    <field number="45" name="RefSeqNum" type="SEQNUM" />
    <field number="48" name="SecurityID" type="STRING" />
    <field number="49" name="SenderCompID" type="STRING" />
    <field number="50" name="SenderSubID" type="STRING" />
    <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="G" description="VALUE_G" />
    </field>
    <field number="55" name="Symbol" type="STRING" />
    <field number="56" name="TargetCompID" type="STRING" />
    <field number="57" name="TargetSubID" type="STRING" />
    <field number="58" name="Text" type="STRING" />
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="A" description="VALUE_A" />
      <value enum="C" description="VALUE_C" />
      <value enum="E" description="VALUE_E" />
      <value enum="G" description="VALUE_G" />
      <value enum="M" description="VALUE_M" />
      <value enum="R" description="VALUE_R" />
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
    <field number="63" name="SettlType" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
    </field>
    <field number="64" name="SettlDate" type="LOCALMKTDATE" />
    <field number="65" name="SymbolSfx" type="STRING" />
    <field number="66" name="ListID" type="STRING" />
    <field number="75" name="TradeDate" type="LOCALMKTDATE" />
    <field number="77" name="PositionEffect" type="CHAR">
      <value enum="C" description="VALUE_C" />
      <value enum="F" description="VALUE_F" />
      <value enum="O" description="VALUE_O" />
      <value enum="R" description="VALUE_R" />
    </field>
    <field number="78" name="NoAllocs" type="NUMINGROUP" />
    <field number="79" name="AllocAccount" type="STRING" />
    <field number="80" name="AllocQty" type="QTY" />
    <field number="81" name="ProcessCode" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
    </field>
    <field number="89" name="Signature" type="DATA" />
    <field number="90" name="SecureDataLen" type="LENGTH" />
    <field number="91" name="SecureData" type="DATA" />
    <field number="93" name="SignatureLength" type="LENGTH" />
    <field number="95" name="RawDataLength" type="LENGTH" />
    <field number="96" name="RawData" type="DATA" />
    <field number="97" name="PossResend" type="BOOLEAN" />
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="VALUE_0" />
    </field>
    <field number="99" name="StopPx" type="PRICE" />
    <field number="100" name="ExDestination" type="STRING" />
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="99" description="VALUE_99" />
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="10" description="VALUE_10" />
      <value enum="11" description="VALUE_11" />
      <value enum="12" description="VALUE_12" />
      <value enum="13" description="VALUE_13" />
      <value enum="14" description="VALUE_14" />
      <value enum="15" description="VALUE_15" />
      <value enum="99" description="VALUE_99" />
    </field>
    <field number="106" name="Issuer" type="STRING" />
    <field number="107" name="SecurityDesc" type="STRING" />
    <field number="108" name="HeartBtInt" type="INT" />
    <field number="110" name="MinQty" type="QTY" />
    <field number="111" name="MaxFloor" type="QTY" />
    <field number="112" name="TestReqID" type="STRING" />
    <field number="114" name="LocateReqd" type="BOOLEAN" />
    <field number="115" name="OnBehalfOfCompID" type="STRING" />
    <field number="116" name="OnBehalfOfSubID" type="STRING" />
    <field number="117" name="QuoteID" type="STRING" />
    <field number="120" name="SettlCurrency" type="STRING" />
    <field number="121" name="ForexReq" type="BOOLEAN" />
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
    <field number="123" name="GapFillFlag" type="BOOLEAN" />
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP" />
    <field number="128" name="DeliverToCompID" type="STRING" />
    <field number="129" name="DeliverToSubID" type="STRING" />
    <field number="140" name="PrevClosePx" type="PRICE" />
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN" />
    <field number="142" name="SenderLocationID" type="STRING" />
    <field number="143" name="TargetLocationID" type="STRING" />
    <field number="144" name="OnBehalfOfLocationID" type="STRING" />
    <field number="145" name="DeliverToLocationID" type="STRING" />
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="G" description="VALUE_G" />
      <value enum="H" description="VALUE_H" />
      <value enum="I" description="VALUE_I" />
    </field>
    <field number="151" name="LeavesQty" type="QTY" />
    <field number="152" name="CashOrderQty" type="QTY" />
    <field number="167" name="SecurityType" type="STRING">
      <value enum="?" description="WILDCARD" />
      <value enum="ABS" description="VALUE_ABS" />
      <value enum="AMENDED" description="VALUE_AMENDED" />
      <value enum="AN" description="VALUE_AN" />
      <value enum="BA" description="VALUE_BA" />
      <value enum="BN" description="VALUE_BN" />
      <value enum="BOX" description="VALUE_BOX" />
      <value enum="BRADY" description="VALUE_BRADY" />
      <value enum="BRIDGE" description="VALUE_BRIDGE" />
      <value enum="BUYSELL" description="VALUE_BUYSELL" />
      <value enum="CB" description="VALUE_CB" />
      <value enum="CD" description="VALUE_CD" />
      <value enum="CL" description="VALUE_CL" />
      <value enum="CMBS" description="VALUE_CMBS" />
      <value enum="CMO" description="VALUE_CMO" />
      <value enum="COFO" description="VALUE_COFO" />
      <value enum="COFP" description="VALUE_COFP" />
      <value enum="CORP" description="VALUE_CORP" />
      <value enum="CP" description="VALUE_CP" />
      <value enum="CPP" description="VALUE_CPP" />
      <value enum="CS" description="VALUE_CS" />
      <value enum="DEFLTED" description="VALUE_DEFLTED" />
      <value enum="DINP" description="VALUE_DINP" />
      <value enum="DN" description="VALUE_DN" />
      <value enum="DUAL" description="VALUE_DUAL" />
      <value enum="EUCD" description="VALUE_EUCD" />
      <value enum="EUCORP" description="VALUE_EUCORP" />
      <value enum="EUCP" description="VALUE_EUCP" />
      <value enum="EUSOV" description="VALUE_EUSOV" />
      <value enum="EUSUPRA" description="VALUE_EUSUPRA" />
      <value enum="FAC" description="VALUE_FAC" />
      <value enum="FADN" description="VALUE_FADN" />
      <value enum="FOR" description="VALUE_FOR" />
      <value enum="FORWARD" description="VALUE_FORWARD" />
      <value enum="FUT" description="VALUE_FUT" />
      <value enum="GO" description="VALUE_GO" />
      <value enum="IET" description="VALUE_IET" />
      <value enum="LOFC" description="VALUE_LOFC" />
      <value enum="LQN" description="VALUE_LQN" />
      <value enum="MATURED" description="VALUE_MATURED" />
      <value enum="MBS" description="VALUE_MBS" />
      <value enum="MF" description="VALUE_MF" />
      <value enum="MIO" description="VALUE_MIO" />
      <value enum="MLEG" description="VALUE_MLEG" />
      <value enum="MPO" description="VALUE_MPO" />
      <value enum="MPP" description="VALUE_MPP" />
      <value enum="MPT" description="VALUE_MPT" />
      <value enum="MT" description="VALUE_MT" />
      <value enum="MTN" description="VALUE_MTN" />
      <value enum="NONE" description="VALUE_NONE" />
      <value enum="ONITE" description="VALUE_ONITE" />
      <value enum="OPT" description="VALUE_OPT" />
      <value enum="PEF" description="VALUE_PEF" />
      <value enum="PFAND" description="VALUE_PFAND" />
      <value enum="PN" description="VALUE_PN" />
      <value enum="PS" description="VALUE_PS" />
      <value enum="PZFJ" description="VALUE_PZFJ" />
      <value enum="RAN" description="VALUE_RAN" />
      <value enum="REPLACD" description="VALUE_REPLACD" />
      <value enum="REPO" description="VALUE_REPO" />
      <value enum="RETIRED" description="VALUE_RETIRED" />
      <value enum="REV" description="VALUE_REV" />
      <value enum="RVLV" description="VALUE_RVLV" />
      <value enum="RVLVTRM" description="VALUE_RVLVTRM" />
      <value enum="SECLOAN" description="VALUE_SECLOAN" />
      <value enum="SECPLEDGE" description="VALUE_SECPLEDGE" />
      <value enum="SPCLA" description="VALUE_SPCLA" />
      <value enum="SPCLO" description="VALUE_SPCLO" />
      <value enum="SPCLT" description="VALUE_SPCLT" />
      <value enum="STN" description="VALUE_STN" />
      <value enum="STRUCT" description="VALUE_STRUCT" />
      <value enum="SUPRA" description="VALUE_SUPRA" />
      <value enum="SWING" description="VALUE_SWING" />
      <value enum="TAN" description="VALUE_TAN" />
      <value enum="TAXA" description="VALUE_TAXA" />
      <value enum="TBA" description="VALUE_TBA" />
      <value enum="TBILL" description="VALUE_TBILL" />
      <value enum="TBOND" description="VALUE_TBOND" />
      <value enum="TCAL" description="VALUE_TCAL" />
      <value enum="TD" description="VALUE_TD" />
      <value enum="TECP" description="VALUE_TECP" />
      <value enum="TERM" description="VALUE_TERM" />
      <value enum="TINT" description="VALUE_TINT" />
      <value enum="TIPS" description="VALUE_TIPS" />
      <value enum="TNOTE" description="VALUE_TNOTE" />
      <value enum="TPRN" description="VALUE_TPRN" />
      <value enum="TRAN" description="VALUE_TRAN" />
      <value enum="UST" description="VALUE_UST" />
      <value enum="USTB" description="VALUE_USTB" />
      <value enum="VRDN" description="VALUE_VRDN" />
      <value enum="WAR" description="VALUE_WAR" />
      <value enum="WITHDRN" description="VALUE_WITHDRN" />
      <value enum="XCN" description="VALUE_XCN" />
      <value enum="XLINKD" description="VALUE_XLINKD" />
      <value enum="YANK" description="VALUE_YANK" />
      <value enum="YCD" description="VALUE_YCD" />
    </field>
    <field number="168" name="EffectiveTime" type="UTCTIMESTAMP" />
    <field number="198" name="SecondaryOrderID" type="STRING" />
    <field number="207" name="SecurityExchange" type="STRING" />
    <field number="210" name="MaxShow" type="QTY" />
    <field number="211" name="PegDifference" type="FLOAT" />
    <field number="212" name="XmlDataLen" type="LENGTH" />
    <field number="213" name="XmlData" type="DATA" />
    <field number="325" name="UnsolicitedIndicator" type="BOOLEAN" />
    <field number="336" name="TradingSessionID" type="STRING" />
    <field number="340" name="TradSesStatus" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
    </field>
    <field number="347" name="MessageEncoding" type="STRING" />
    <field number="354" name="EncodedTextLen" type="LENGTH" />
    <field number="355" name="EncodedText" type="DATA" />
    <field number="369" name="LastMsgSeqNumProcessed" type="SEQNUM" />
    <field number="371" name="RefTagID" type="INT" />
    <field number="372" name="RefMsgType" type="STRING" />
    <field number="373" name="SessionRejectReason" type="INT" />
    <field number="375" name="ContraBroker" type="STRING" />
    <field number="376" name="ComplianceID" type="STRING" />
    <field number="377" name="SolicitedFlag" type="BOOLEAN" />
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="10" description="VALUE_10" />
      <value enum="99" description="VALUE_99" />
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING" />
    <field number="380" name="BusinessRejectReason" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
    </field>
    <field number="382" name="NoContraBrokers" type="NUMINGROUP" />
    <field number="383" name="MaxMessageSize" type="LENGTH" />
    <field number="384" name="NoMsgTypes" type="NUMINGROUP" />
    <field number="385" name="MsgDirection" type="CHAR">
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
    </field>
    <field number="386" name="NoTradingSessions" type="NUMINGROUP" />
    <field number="388" name="DiscretionInst" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
    </field>
    <field number="389" name="DiscretionOffset" type="FLOAT" />
    <field number="432" name="ExpireDate" type="LOCALMKTDATE" />
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
    </field>
    <field number="447" name="PartyIDSource" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="G" description="VALUE_G" />
      <value enum="H" description="VALUE_H" />
      <value enum="I" description="VALUE_I" />
    </field>
    <field number="448" name="PartyID" type="STRING" />
    <field number="452" name="PartyRole" type="INT" />
    <field number="453" name="NoPartyIDs" type="NUMINGROUP" />
    <field number="464" name="TestMessageIndicator" type="BOOLEAN" />
    <field number="523" name="PartySubID" type="STRING" />
    <field number="526" name="SecondaryClOrdID" type="STRING" />
    <field number="528" name="OrderCapacity" type="CHAR">
      <value enum="A" description="VALUE_A" />
      <value enum="G" description="VALUE_G" />
      <value enum="I" description="VALUE_I" />
      <value enum="P" description="VALUE_P" />
      <value enum="R" description="VALUE_R" />
      <value enum="W" description="VALUE_W" />
    </field>
    <field number="529" name="OrderRestrictions" type="MULTIPLEVALUESTRING" />
    <field number="530" name="MassCancelRequestType" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
    </field>
    <field number="531" name="MassCancelResponse" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
    </field>
    <field number="532" name="MassCancelRejectReason" type="STRING">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="99" description="VALUE_99" />
    </field>
    <field number="533" name="TotalAffectedOrders" type="INT" />
    <field number="534" name="NoAffectedOrders" type="NUMINGROUP" />
    <field number="535" name="AffectedOrderID" type="STRING" />
    <field number="553" name="Username" type="STRING" />
    <field number="554" name="Password" type="STRING" />
    <field number="625" name="TradingSessionSubID" type="STRING" />
    <field number="789" name="NextExpectedMsgSeqNum" type="SEQNUM" />
    <field number="790" name="OrdStatusReqID" type="STRING" />
    <field number="802" name="NoPartySubIDs" type="NUMINGROUP" />
    <field number="803" name="PartySubIDType" type="INT" />
    <field number="851" name="LastLiquidityInd" type="INT">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
    </field>
    <field number="7928" name="PreventMatch" type="STRING" />
    <field number="8020" name="DisplayRange" type="QTY" />
    <field number="9140" name="Display" type="CHAR">
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="I" description="VALUE_I" />
      <value enum="L" description="VALUE_L" />
      <value enum="M" description="VALUE_M" />
      <value enum="N" description="VALUE_N" />
      <value enum="O" description="VALUE_O" />
      <value enum="P" description="VALUE_P" />
      <value enum="Q" description="VALUE_Q" />
      <value enum="R" description="VALUE_R" />
      <value enum="T" description="VALUE_T" />
      <value enum="W" description="VALUE_W" />
      <value enum="Y" description="VALUE_Y" />
      <value enum="d" description="LOWER_D" />
      <value enum="m" description="LOWER_M" />
      <value enum="n" description="LOWER_N" />
    </field>
    <field number="9303" name="RoutingInst" type="STRING">
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="K" description="VALUE_K" />
      <value enum="P" description="VALUE_P" />
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
    </field>
    <field number="9350" name="RoutDeliveryMethod" type="STRING">
      <value enum="RTF" description="VALUE_RTF" />
      <value enum="RTI" description="VALUE_RTI" />
    </field>
    <field number="9355" name="CrossTradeFlag" type="CHAR">
      <value enum="A" description="VALUE_A" />
      <value enum="C" description="VALUE_C" />
      <value enum="E" description="VALUE_E" />
      <value enum="H" description="VALUE_H" />
      <value enum="N" description="VALUE_N" />
      <value enum="O" description="VALUE_O" />
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
    </field>
    <field number="9391" name="DisplayPegInst" type="CHAR">
      <value enum="I" description="VALUE_I" />
      <value enum="M" description="VALUE_M" />
      <value enum="P" description="VALUE_P" />
      <value enum="Q" description="VALUE_Q" />
      <value enum="R" description="VALUE_R" />
    </field>
    <field number="9392" name="DisplayPrice" type="PRICE" />
    <field number="9395" name="Nasdaq9395" type="STRING" />
    <field number="9396" name="DisplayPegDifference" type="FLOAT" />
    <field number="9400" name="RoutStrategy" type="STRING" />
    <field number="9479" name="DisplayIndicator" type="CHAR">
      <value enum="I" description="VALUE_I" />
      <value enum="M" description="VALUE_M" />
      <value enum="P" description="VALUE_P" />
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
      <value enum="V" description="VALUE_V" />
      <value enum="h" description="LOWER_H" />
      <value enum="m" description="LOWER_M" />
      <value enum="r" description="LOWER_R" />
      <value enum="v" description="LOWER_V" />
    </field>
    <field number="9487" name="RoutingInstruction" type="MULTIPLEVALUESTRING">
      <value enum="CO" description="VALUE_CO" />
      <value enum="DNS" description="VALUE_DNS" />
      <value enum="ISO" description="VALUE_ISO" />
      <value enum="SOC" description="VALUE_SOC" />
    </field>
    <field number="9578" name="BillingIndicator" type="STRING" />
    <field number="9622" name="DiscretionAmount" type="PRICE" />
    <field number="9732" name="AttributedQuote" type="CHAR">
      <value enum="N" description="VALUE_N" />
      <value enum="Y" description="VALUE_Y" />
    </field>
    <field number="9801" name="InterestType" type="CHAR">
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="G" description="VALUE_G" />
    </field>
    <field number="9802" name="PegBound" type="PRICE" />
    <field number="9803" name="PegMinQty" type="QTY" />
    <field number="9804" name="DiscretionQty" type="QTY" />
    <field number="9805" name="DiscretionMinQty" type="QTY" />
    <field number="9806" name="DiscretionCountsAway" type="BOOLEAN" />
    <field number="9807" name="AuctionOnly" type="CHAR">
      <value enum="C" description="VALUE_C" />
      <value enum="O" description="VALUE_O" />
    </field>
    <field number="9808" name="ExcludeDMM" type="BOOLEAN" />
    <field number="9809" name="RetailModifier" type="BOOLEAN" />
    <field number="9882" name="LiquidityFlag" type="STRING" />
    <field number="9883" name="BBOWeightIndicator" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="N" description="VALUE_N" />
      <value enum="S" description="VALUE_S" />
    </field>
    <field number="20006" name="CustomerType" type="CHAR" />
    <field number="20007" name="Nasdaq20007" type="STRING" />
    <field number="20101" name="Remainder" type="CHAR">
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
    </field>
    <field number="20107" name="Nasdaq20107" type="STRING" />
    <field number="20201" name="MatchNumber" type="INT" />
    <field number="20202" name="RankedPrice" type="PRICE" />
    <field number="20203" name="DisplayedPrice" type="PRICE" />
    <field number="20204" name="ReasonCode" type="CHAR" />
    <field number="20205" name="ActivateAt" type="CHAR">
      <value enum="C" description="VALUE_C" />
    </field>
    <field number="20206" name="OffBook" type="CHAR">
      <value enum="A" description="VALUE_A" />
      <value enum="H" description="VALUE_H" />
    </field>
    <field number="20207" name="LeaveQty" type="QTY" />
    <field number="21002" name="Nasdaq21002" type="STRING" />
    <field number="22204" name="Nasdaq22204" type="STRING" />
  </fields>
</fix>
