@import dev.accrete.console.pages.Links
@import java.util.UUID
@param UUID prediction
@param int size

<img src="${Links.prediction(prediction)}/thumbnail" alt="" width="${size}" height="${size}" loading="lazy">
