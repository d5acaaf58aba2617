<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Fields">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="1">
    <rules key="root">
      <rule key="title" label="Share of zone collapsed">
        <rule key="class0" symbol="0" label="None" filter="&#34;collapsed_share&#34; = 0.0"/>
        <rule key="class1" symbol="1" label="Up to 25%" filter="&#34;collapsed_share&#34; &gt; 0.0 AND &#34;collapsed_share&#34; &lt;= 0.25"/>
        <rule key="class2" symbol="2" label="25% to 50%" filter="&#34;collapsed_share&#34; &gt; 0.25 AND &#34;collapsed_share&#34; &lt;= 0.5"/>
        <rule key="class3" symbol="3" label="50% to 75%" filter="&#34;collapsed_share&#34; &gt; 0.5 AND &#34;collapsed_share&#34; &lt;= 0.75"/>
        <rule key="class4" symbol="4" label="Over 75%" filter="&#34;collapsed_share&#34; &gt; 0.75"/>
        <rule key="class5" symbol="5" label="Unknown" filter="ELSE"/>
      </rule>
    </rules>
    <symbols>
      <symbol type="fill" name="0" alpha="1">
        <layer class="SimpleFill" enabled="1"><Option type="Map"><Option type="QString" name="style" value="solid"/><Option type="QString" name="color" value="255,255,255,255"/><Option type="QString" name="outline_color" value="178,178,178,255"/><Option type="QString" name="outline_width" value="0.1"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
        <layer class="CentroidFill" enabled="1">
          <Option type="Map"><Option type="QString" name="point_on_surface" value="1"/><Option type="QString" name="point_on_all_parts" value="0"/></Option>
          <data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="enabled"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="sqrt(area($geometry)) &lt; @map_scale * 0.0006"/></Option></Option></Option></data_defined_properties>
          <symbol type="marker" name="@0@1" alpha="1"><layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="0"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="255,255,255,255"/><Option type="QString" name="outline_color" value="140,140,140,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option><data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="size"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="if(sqrt(area($geometry)) &lt; @map_scale * 0.0006, 1.3, 0)"/></Option></Option></Option></data_defined_properties></layer></symbol>
        </layer>
      </symbol>
      <symbol type="fill" name="1" alpha="1">
        <layer class="SimpleFill" enabled="1"><Option type="Map"><Option type="QString" name="style" value="solid"/><Option type="QString" name="color" value="254,227,145,255"/><Option type="QString" name="outline_color" value="178,159,102,255"/><Option type="QString" name="outline_width" value="0.1"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
        <layer class="CentroidFill" enabled="1">
          <Option type="Map"><Option type="QString" name="point_on_surface" value="1"/><Option type="QString" name="point_on_all_parts" value="0"/></Option>
          <data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="enabled"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="sqrt(area($geometry)) &lt; @map_scale * 0.0006"/></Option></Option></Option></data_defined_properties>
          <symbol type="marker" name="@1@1" alpha="1"><layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="0"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="254,227,145,255"/><Option type="QString" name="outline_color" value="140,125,80,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option><data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="size"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="if(sqrt(area($geometry)) &lt; @map_scale * 0.0006, 1.3, 0)"/></Option></Option></Option></data_defined_properties></layer></symbol>
        </layer>
      </symbol>
      <symbol type="fill" name="2" alpha="1">
        <layer class="SimpleFill" enabled="1"><Option type="Map"><Option type="QString" name="style" value="solid"/><Option type="QString" name="color" value="254,153,41,255"/><Option type="QString" name="outline_color" value="178,107,29,255"/><Option type="QString" name="outline_width" value="0.1"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
        <layer class="CentroidFill" enabled="1">
          <Option type="Map"><Option type="QString" name="point_on_surface" value="1"/><Option type="QString" name="point_on_all_parts" value="0"/></Option>
          <data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="enabled"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="sqrt(area($geometry)) &lt; @map_scale * 0.0006"/></Option></Option></Option></data_defined_properties>
          <symbol type="marker" name="@2@1" alpha="1"><layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="0"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="254,153,41,255"/><Option type="QString" name="outline_color" value="140,84,23,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option><data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="size"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="if(sqrt(area($geometry)) &lt; @map_scale * 0.0006, 1.3, 0)"/></Option></Option></Option></data_defined_properties></layer></symbol>
        </layer>
      </symbol>
      <symbol type="fill" name="3" alpha="1">
        <layer class="SimpleFill" enabled="1"><Option type="Map"><Option type="QString" name="style" value="solid"/><Option type="QString" name="color" value="204,76,2,255"/><Option type="QString" name="outline_color" value="143,53,1,255"/><Option type="QString" name="outline_width" value="0.1"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
        <layer class="CentroidFill" enabled="1">
          <Option type="Map"><Option type="QString" name="point_on_surface" value="1"/><Option type="QString" name="point_on_all_parts" value="0"/></Option>
          <data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="enabled"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="sqrt(area($geometry)) &lt; @map_scale * 0.0006"/></Option></Option></Option></data_defined_properties>
          <symbol type="marker" name="@3@1" alpha="1"><layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="0"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="204,76,2,255"/><Option type="QString" name="outline_color" value="112,42,1,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option><data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="size"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="if(sqrt(area($geometry)) &lt; @map_scale * 0.0006, 1.3, 0)"/></Option></Option></Option></data_defined_properties></layer></symbol>
        </layer>
      </symbol>
      <symbol type="fill" name="4" alpha="1">
        <layer class="SimpleFill" enabled="1"><Option type="Map"><Option type="QString" name="style" value="solid"/><Option type="QString" name="color" value="102,37,6,255"/><Option type="QString" name="outline_color" value="71,26,4,255"/><Option type="QString" name="outline_width" value="0.1"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
        <layer class="CentroidFill" enabled="1">
          <Option type="Map"><Option type="QString" name="point_on_surface" value="1"/><Option type="QString" name="point_on_all_parts" value="0"/></Option>
          <data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="enabled"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="sqrt(area($geometry)) &lt; @map_scale * 0.0006"/></Option></Option></Option></data_defined_properties>
          <symbol type="marker" name="@4@1" alpha="1"><layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="0"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="102,37,6,255"/><Option type="QString" name="outline_color" value="56,20,3,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option><data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="size"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="if(sqrt(area($geometry)) &lt; @map_scale * 0.0006, 1.3, 0)"/></Option></Option></Option></data_defined_properties></layer></symbol>
        </layer>
      </symbol>
      <symbol type="fill" name="5" alpha="1">
        <layer class="SimpleFill" enabled="1"><Option type="Map"><Option type="QString" name="style" value="solid"/><Option type="QString" name="color" value="107,116,128,255"/><Option type="QString" name="outline_color" value="75,81,90,255"/><Option type="QString" name="outline_width" value="0.1"/><Option type="QString" name="outline_width_unit" value="MM"/></Option></layer>
        <layer class="CentroidFill" enabled="1">
          <Option type="Map"><Option type="QString" name="point_on_surface" value="1"/><Option type="QString" name="point_on_all_parts" value="0"/></Option>
          <data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="enabled"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="sqrt(area($geometry)) &lt; @map_scale * 0.0006"/></Option></Option></Option></data_defined_properties>
          <symbol type="marker" name="@5@1" alpha="1"><layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="size" value="0"/><Option type="QString" name="size_unit" value="MM"/><Option type="QString" name="color" value="107,116,128,255"/><Option type="QString" name="outline_color" value="59,64,70,255"/><Option type="QString" name="outline_width" value="0.15"/><Option type="QString" name="outline_width_unit" value="MM"/></Option><data_defined_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties"><Option type="Map" name="size"><Option type="bool" name="active" value="true"/><Option type="int" name="type" value="3"/><Option type="QString" name="expression" value="if(sqrt(area($geometry)) &lt; @map_scale * 0.0006, 1.3, 0)"/></Option></Option></Option></data_defined_properties></layer></symbol>
        </layer>
      </symbol>
    </symbols>
    <orderby><orderByClause asc="1" nullsFirst="1">&#34;collapsed_share&#34;</orderByClause></orderby>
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
