<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Fields">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="root">
      <rule key="title" label="Zones">
        <rule key="class0" symbol="0" label="Wet or dry" filter=""/>
      </rule>
    </rules>
    <symbols>
      <symbol type="marker" name="0" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="1.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="228,230,233,255"/><Option type="QString" name="outline_color" value="125,127,128,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <aliases>
    <alias field="zone_id" name="Zone"/>
    <alias field="parcels" name="Parcels"/>
    <alias field="pop_day" name="People by day"/>
    <alias field="pop_night" name="People by night"/>
    <alias field="structure_value" name="Structure value"/>
    <alias field="contents_value" name="Contents value"/>
  </aliases>
</qgis>
