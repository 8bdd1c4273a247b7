<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <or>
        <basic-event name="tank-leaks"/>
        <and>
          <gate name="train-a"/>
          <gate name="train-b"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="train-a">
      <or>
        <basic-event name="pump-a"/>
        <basic-event name="grid"/>
      </or>
    </define-gate>
    <define-gate name="train-b">
      <or>
        <basic-event name="pump-b"/>
        <and>
          <basic-event name="grid"/>
          <basic-event name="diesel"/>
        </and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump-rate"><float value="3e-5"/></define-parameter>
    <define-basic-event name="tank-leaks"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="diesel"><float value="0.02"/></define-basic-event>
    <define-basic-event name="grid"><exponential><float value="1e-5"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="pump-a"><exponential><parameter name="pump-rate"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="pump-b"><exponential><parameter name="pump-rate"/><system-mission-time/></exponential></define-basic-event>
  </model-data>
</opsa-mef>
