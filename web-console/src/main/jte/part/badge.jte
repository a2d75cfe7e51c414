@import dev.accrete.console.pages.Show
@param String state
<span class="badge ${Show.tone(state)}">${state}</span>
