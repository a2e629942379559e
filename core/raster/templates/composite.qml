<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="multibandcolor" opacity="1" alphaBand="-1"{% for name, channel in channels.items() %} {{ name }}Band="{{ channel[0] }}"{% endfor %}>
      {% for name, channel in channels.items() %}
      <{{ name }}ContrastEnhancement>
        <minValue>{{ channel[1] }}</minValue>
        <maxValue>{{ channel[2] }}</maxValue>
        <algorithm>StretchToMinimumMaximum</algorithm>
      </{{ name }}ContrastEnhancement>
      {% endfor %}
    </rasterrenderer>
  </pipe>
</qgis>
