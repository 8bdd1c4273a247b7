<opsa-mef>
  <define-fault-tree name="plant">
    <define-gate name="top"><and><basic-event name="first"/><not><basic-event name="second"/></not></and></define-gate>
    <define-basic-event name="first"><exponential><float value="1e-3"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="second"><exponential><float value="1e-3"/><system-mission-time/></exponential></define-basic-event>
  </define-fault-tree>
</opsa-mef>
