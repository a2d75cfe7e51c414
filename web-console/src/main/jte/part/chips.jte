@import java.util.List
@param java.util.Collection<String> labels
!{var all = List.copyOf(labels);}
<div class="chips">
  @for(var label : all.subList(0, Math.min(12, all.size())))
    <bdi class="chip">${label}</bdi>
  @endfor
  @if(all.size() > 12)
    <details>
      <summary>${all.size() - 12} more</summary>
      <div class="chips">
        @for(var label : all.subList(12, all.size()))
          <bdi class="chip">${label}</bdi>
        @endfor
      </div>
    </details>
  @endif
</div>
