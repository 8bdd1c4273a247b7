<opsa-mef>
  <define-fault-tree name="tree">
    <define-gate name="top"><or><basic-event name="twice"/><basic-event name="half"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="yearly" unit="years-1"><float value="0.1"/></define-parameter>
    <define-parameter name="hourly" unit="years-1"><div><parameter name="yearly"/><float value="8760"/></div></define-parameter>
    <define-basic-event name="twice"><exponential><parameter name="hourly"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="half">
      <exponential>
        <add><div><parameter name="yearly"/><float value="8760"/></div><parameter name="yearly"/></add>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
