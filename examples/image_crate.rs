//! Saves a picture of the `image` crate as an archive, and opens it with `image::open`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    spotpack::register_image_hooks();
    let scratch = tempfile::tempdir()?;
    let path = scratch.path().join("scan.spk");

    let picture = image::ImageBuffer::from_fn(200, 150, |x, y| image::Luma([(x * y) as u16]));
    picture.write_with_encoder(spotpack::Encoder::new(std::fs::File::create(&path)?, Default::default()))?;

    assert_eq!(image::open(&path)?.into_luma16(), picture);
    println!("{} bytes", path.metadata()?.len());
    Ok(())
}
