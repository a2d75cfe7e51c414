@import dev.accrete.console.pages.PageContext
@param PageContext visit
<input type="hidden" name="csrf" value="${visit.csrf()}">
