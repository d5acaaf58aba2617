<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Fields">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="1">
    <rules key="root">
      <rule key="title" label="Incremental individual risk, per year">
        <rule key="class0" symbol="0" label="0" filter="&#34;individual_risk&#34; = 0.0"/>
        <rule key="class1" symbol="1" label="Up to 1e-8" filter="&#34;individual_risk&#34; &gt; 0.0 AND &#34;individual_risk&#34; &lt;= 1e-08"/>
        <rule key="class2" symbol="2" label="1e-8 to 1e-7" filter="&#34;individual_risk&#34; &gt; 1e-08 AND &#34;individual_risk&#34; &lt;= 1e-07"/>
        <rule key="class3" symbol="3" label="1e-7 to 1e-6" filter="&#34;individual_risk&#34; &gt; 1e-07 AND &#34;individual_risk&#34; &lt;= 1e-06"/>
        <rule key="class4" symbol="4" label="1e-6 to 1e-5" filter="&#34;individual_risk&#34; &gt; 1e-06 AND &#34;individual_risk&#34; &lt;= 1e-05"/>
        <rule key="class5" symbol="5" label="1e-5 to 1e-4" filter="&#34;individual_risk&#34; &gt; 1e-05 AND &#34;individual_risk&#34; &lt;= 0.0001"/>
        <rule key="class6" symbol="6" label="Over 1e-4" filter="&#34;individual_risk&#34; &gt; 0.0001"/>
        <rule key="class7" symbol="7" label="Unknown" filter="ELSE"/>
      </rule>
    </rules>
    <symbols>
      <symbol type="marker" name="0" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="255,255,255,255"/><Option type="QString" name="outline_color" value="140,140,140,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
      <symbol type="marker" name="1" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="255,255,178,255"/><Option type="QString" name="outline_color" value="140,140,98,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
      <symbol type="marker" name="2" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="254,204,92,255"/><Option type="QString" name="outline_color" value="140,112,51,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
      <symbol type="marker" name="3" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="253,141,60,255"/><Option type="QString" name="outline_color" value="139,78,33,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
      <symbol type="marker" name="4" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="240,59,32,255"/><Option type="QString" name="outline_color" value="132,32,18,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
      <symbol type="marker" name="5" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="189,0,38,255"/><Option type="QString" name="outline_color" value="104,0,21,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
      <symbol type="marker" name="6" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="92,0,21,255"/><Option type="QString" name="outline_color" value="51,0,12,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
      <symbol type="marker" name="7" alpha="1">
        <layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="2.2"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="107,116,128,255"/><Option type="QString" name="outline_color" value="59,64,70,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
      </symbol>
    </symbols>
    <orderby><orderByClause asc="1" nullsFirst="1">&#34;individual_risk&#34;</orderByClause></orderby>
  </renderer-v2>
  <aliases>
    <alias field="scenario" name="Scenario"/>
    <alias field="option" name="Option"/>
    <alias field="zone_id" name="Zone"/>
    <alias field="wet_share" name="Wet share of zone (0 to 1)"/>
    <alias field="depth_m" name="Mean depth (m)"/>
    <alias field="depth_max_m" name="Greatest depth (m)"/>
    <alias field="velocity_m_s" name="Mean velocity (m/s)"/>
    <alias field="velocity_max_m_s" name="Greatest velocity (m/s)"/>
    <alias field="dv_m2_s" name="Depth × velocity (m²/s)"/>
    <alias field="hazard_class" name="Hazard class (H1 to H6)"/>
    <alias field="arrival_h" name="Arrival after breach (h)"/>
    <alias field="pop_day" name="People exposed by day"/>
    <alias field="pop_night" name="People exposed by night"/>
    <alias field="rise_rate_m_h" name="Rate of rise (m/h)"/>
    <alias field="floor_height_m" name="Floor height (m)"/>
    <alias field="caught_share" name="Share caught while leaving (0 to 1)"/>
    <alias field="evacuated_share" name="Evacuated share (0 to 1)"/>
    <alias field="mortality" name="Mortality (0 to 1)"/>
    <alias field="collapsed_share" name="Collapsed share (0 to 1)"/>
    <alias field="fatalities" name="Expected deaths"/>
    <alias field="fatalities_incremental" name="Incremental deaths"/>
    <alias field="individual_chance" name="One person&#39;s chance of death (0 to 1)"/>
    <alias field="structure_value" name="Structure value exposed"/>
    <alias field="contents_value" name="Contents value exposed"/>
    <alias field="structure_damage" name="Structure damage"/>
    <alias field="contents_damage" name="Contents damage"/>
    <alias field="damage" name="Damage"/>
    <alias field="damage_incremental" name="Incremental damage"/>
    <alias field="individual_risk" name="Individual risk, incremental (per year)"/>
    <alias field="individual_risk_total" name="Individual risk, total (per year)"/>
    <alias field="derived" name="Rests on a derived scenario"/>
  </aliases>
</qgis>
