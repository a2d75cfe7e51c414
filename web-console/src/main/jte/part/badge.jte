@import dev.accrete.console.pages.Formats
@param String state
<span class="badge ${Formats.tone(state)}">${state}</span>
