@import dev.accrete.console.pages.Formats
@param Double confidence
@param Boolean unknown
@param Double familiarity

@if(confidence == null)
  <p class="muted">This version gives no confidence. The model will after its next task.</p>
@elseif(Boolean.TRUE.equals(unknown))
  <p class="notice warn"><b>This looks like none of the known classes.</b> Its familiarity is ${Formats.decimal(familiarity, 3)}, so do not trust the label.</p>
@else
  <p>Confidence <b>${Formats.percent(confidence)}</b> <span class="muted">that the label is right. Familiarity ${Formats.decimal(familiarity, 3)}.</span></p>
@endif
