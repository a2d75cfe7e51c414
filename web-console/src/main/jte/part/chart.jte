@import dev.accrete.console.pages.Chart
@param Chart chart
!{int places = chart.places().size();}
<figure class="chart">
  <svg role="img" aria-label="${chart.title()}. The table below has its values.">
    @for(double value : chart.gridLines())
      <line class="grid" x1="0" x2="100%" y1="${Chart.at(chart.y(value))}" y2="${Chart.at(chart.y(value))}"/>
      <text x="-8" y="${Chart.at(chart.y(value))}" dy="4" text-anchor="end">${chart.format().apply(value)}</text>
    @endfor
    @for(int i = 0; i < places; i++)
      @if(chart.isNamed(i))
        <text x="${Chart.at(chart.x(i))}" y="100%" dy="18" text-anchor="middle">${chart.places().get(i)}</text>
      @endif
    @endfor
    @for(var series : chart.series())
      <g class="${series == chart.series().get(0) ? "first" : "second"}">
        @if(!chart.bars())
          <svg viewBox="0 0 100 100" preserveAspectRatio="none"><path class="line" d="${chart.path(series)}"/></svg>
        @endif
        @for(int i = 0; i < places; i++)
          !{double value = series.values().get(i);}
          @if(chart.bars())
            <rect x="${Chart.at(chart.x(i) - 36.0 / places)}" width="${Chart.at(72.0 / places)}" y="${Chart.at(chart.y(value))}" height="${Chart.at(100 - chart.y(value))}"><title>${chart.places().get(i)}: ${chart.format().apply(value)}</title></rect>
          @elseif(!Double.isNaN(value) && places <= 40)
            <circle cx="${Chart.at(chart.x(i))}" cy="${Chart.at(chart.y(value))}" r="3.5"><title>${chart.places().get(i)}: ${chart.format().apply(value)}</title></circle>
          @endif
        @endfor
      </g>
    @endfor
  </svg>
  @if(chart.series().size() > 1)
    <p class="legend"><span class="first">${chart.series().get(0).name()}</span><span class="second">${chart.series().get(1).name()}</span></p>
  @endif
  <details>
    <summary>As a table</summary>
    <div class="scroll" tabindex="0">
      <table>
        <thead><tr><th>${chart.across()}</th>@for(var series : chart.series())<th class="number">${series.name()}</th>@endfor</tr></thead>
        <tbody>
        @for(int i = 0; i < places; i++)
          <tr>
            <td>${chart.places().get(i)}</td>
            @for(var series : chart.series())
              <td class="number">${series.values().get(i).isNaN() ? "–" : chart.format().apply(series.values().get(i))}</td>
            @endfor
          </tr>
        @endfor
        </tbody>
      </table>
    </div>
  </details>
</figure>
