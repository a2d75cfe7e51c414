@import dev.accrete.console.pages.Visit
@param Visit visit
<input type="hidden" name="csrf" value="${visit.csrf()}">
