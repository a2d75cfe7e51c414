@import dev.accrete.console.pages.Chart
@param double share
@param String kind = "first"
<svg class="bar" aria-hidden="true"><rect class="track" width="100%" height="100%"/><rect class="${kind}" width="${Chart.at(100 * Math.max(0, Math.min(1, share)))}" height="100%"/></svg>
